"""Lifetimes that are flown at the same time do not share their memory."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from recon.missions.imaging.simulation import simulator
from tests.designs import RECONFIGURABLE, entry_of


def cases(count):
    """Return prepared designs of one size, each with a deck, and the problem of them all."""
    _, problem, design = entry_of(RECONFIGURABLE)
    return problem, [
        (
            problem.prepare(design | {"reconfiguration_dv_mps": 100.0 * (seed + 1)}),
            problem.draw_deck(np.random.default_rng(seed)),
        )
        for seed in range(count)
    ]


def after_each_lifetime(monkeypatch, interruption):
    """Interrupt between the kernel and the reading of its result."""
    fly_lifetime = simulator.fly_lifetime

    def interrupted(*arguments):
        fly_lifetime(*arguments)
        interruption()

    monkeypatch.setattr(simulator, "fly_lifetime", interrupted)


def test_threads_that_share_a_problem(monkeypatch):
    problem, flights = cases(3)
    alone = [problem.simulate(*flight) for flight in flights]
    assert len(set(map(str, alone))) == 3
    after_each_lifetime(monkeypatch, threading.Barrier(3, timeout=60).wait)
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(problem.simulate, *zip(*flights, strict=True))) == alone


def test_two_problems_in_one_thread(monkeypatch):
    (problem, [flight, _]), (other, [_, others_flight]) = cases(2), cases(2)
    alone, waiting, results = problem.simulate(*flight), [others_flight], []
    after_each_lifetime(
        monkeypatch, lambda: waiting and results.append(other.simulate(*waiting.pop()))
    )
    assert problem.simulate(*flight) == alone != results[0]


def test_traces_that_take_turns():
    problem, flights = cases(2)
    alone = [[response.figures for response in problem.trace(*flight)] for flight in flights]
    turns = list(zip(*(problem.trace(*flight) for flight in flights), strict=False))
    assert len(turns) > 10
    found = [(a.figures, b.figures) for a, b in turns]
    assert np.array_equal(found, list(zip(*alone, strict=False)), equal_nan=True)


def test_designs_of_all_sizes_share_one_workspace_and_keep_their_results(monkeypatch):
    def fly(problem, design, planes):
        prepared = problem.prepare(design | {"planes": planes, "phasing": 0})
        return problem.simulate(prepared, problem.draw_deck(np.random.default_rng(0)))

    sizes, used = (2, 36, 9, 2), []
    alone = [fly(*entry_of(RECONFIGURABLE)[1:], planes) for planes in sizes]
    fly_lifetime, (_, problem, design) = simulator.fly_lifetime, entry_of(RECONFIGURABLE)
    monkeypatch.setattr(
        simulator, "fly_lifetime", lambda *a: used.append(a[-1]) or fly_lifetime(*a)
    )
    assert [fly(problem, design, planes) for planes in sizes] == alone
    assert [workspace is used[-1] for workspace in used] == [False, True, True, True]
