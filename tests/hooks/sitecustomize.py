"""Python loads this in each process that `tests.processes.hooked` has prepared.

It lets a test meet a run at a known point however fast the machine is, and plant faults.
"""

import json
import os
import signal
import time
from pathlib import Path


def hold(evaluations, flag):
    """From so many evaluations on, screen one generation over and over while the flag exists."""
    from recon.engine.optimizer import Optimizer

    step = Optimizer.step

    def held_step(self, scorer):
        while len(self.search.state.evaluations) >= evaluations and Path(flag).exists():
            scorer.screen(self.search.task.space.designs(self.search.ask()))
            Path(f"{flag}.reached-{len(self.search.state.evaluations)}").touch()
            time.sleep(0.1)
        return step(self, scorer)

    Optimizer.step = held_step


def save_every(interval_s):
    from recon.engine import runner

    runner._MIN_CHECKPOINT_INTERVAL_S, runner._WORK_PER_SAVE = interval_s, 0


def spoil_seed(seed, spoil):
    """Call `spoil` in the simulations of runs with one seed."""
    from recon.missions.imaging.problem import Imaging

    simulate = Imaging.simulate

    def broken(self, design, deck):
        # Warming up flies a single event, and belongs to no run.
        if self.job.search.seed == seed and len(deck) > 1:
            spoil()
        return simulate(self, design, deck)

    Imaging.simulate = broken


def crash_before_saving(seed):
    from recon.missions.imaging.problem import Imaging

    notes = Imaging.notes
    Imaging.notes = lambda self: crash() if self.job.search.seed == seed else notes(self)


def fault():
    raise ZeroDivisionError("planted")


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


hooks = json.loads(os.environ.get("RECON_TEST_HOOKS", "{}"))
if "hold" in hooks:
    hold(*hooks["hold"])
if "save_every_s" in hooks:
    save_every(hooks["save_every_s"])
if "break_workers_on_seed" in hooks and os.environ.get("PMI_RANK", "0") != "0":
    spoil_seed(hooks["break_workers_on_seed"], fault)
if "break_on_seed" in hooks:
    spoil_seed(hooks["break_on_seed"], fault)
if "crash_on_seed" in hooks:
    spoil_seed(hooks["crash_on_seed"], crash)
if "crash_before_saving_seed" in hooks:
    crash_before_saving(hooks["crash_before_saving_seed"])
