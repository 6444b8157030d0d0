"""Small schedules beside HiGHS's optimum: python -m benchmarks.schedule_optimum [FIRST STOP]

Three square events lie close together, and one agile satellite has a day for them. The worth of a
schedule is the sum of the shares that it maps. The optimum knows all passes beforehand. It chooses
among lanes that are tiled from either edge of each square, and among all their feasible sequences.
Both are measured with shapely. The scheduler places its strips freely, so it can exceed that.
"""

import itertools
import math
import sys
import warnings

import numpy as np
import shapely
from scipy import optimize, sparse

from recon.geography.cells import square_corners_deg
from recon.geography.sites import directions
from recon.missions.catalogue import restore_problem
from recon.missions.imaging.analyses import schedule
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.simulation.scheduling.pass_frame import earth_fixed
from recon.orbits.bodies import EARTH

ALTITUDE_KM, OFF_NADIR_RAD, STEP_S, CENTRE_DEG = 550.0, math.radians(35), 0.25, (45.0, 10.0)
# A case is left out if none of so many days has two passes.
EVENTS, DAYS_TRIED = 3, 200
# The scheduler was tuned on seeds below 2,000.
SEEDS = range(2000, 2120)
RADIUS_KM = EARTH.radius_km
REACH_KM = RADIUS_KM * (
    math.asin(math.sin(OFF_NADIR_RAD) * (1 + ALTITUDE_KM / RADIUS_KM)) - OFF_NADIR_RAD
)
# East and north in the plane that touches the Earth at the centre.
AXES = directions([0.0, CENTRE_DEG[0] + 90], [CENTRE_DEG[1] + 90, CENTRE_DEG[1]])


def random_case(seed):
    """Return the problem, the satellite and the deck of a case with two passes."""
    rng = np.random.default_rng(seed)
    mode = {"name": "strip", "width_km": rng.uniform(8, 16), "length_km": 5.0, "resolution_m": 1.0}
    mode |= {"max_length_km": 200.0, "seconds": rng.uniform(0.7, 1.5)}
    sensor = {"modes": [mode], "slew_deg_per_s": rng.uniform(1, 3), "settle_s": rng.uniform(20, 40)}
    sensor |= {"imaging_s_per_orbit": rng.uniform(20, 60), "min_elevation_deg": 0.0}
    events = {"duration_days": 1, "window_start_hour": 0.0, "window_end_hour": 24.0}
    events |= {"tasking_delay_hours": 0.0, "area_km2": 1.0, "overlap": True}
    job = {"constellation": {"architecture": "static", "pattern": "symmetric"}, "events": events}
    problem = restore_problem(job | {"observation": sensor | {"max_off_nadir_deg": 35.0}}, "case")
    design = {"altitude_km": ALTITUDE_KM, "inclination_deg": rng.uniform(46, 60), "phasing": 0}
    design |= {"planes": 1, "satellites_per_plane": 1, "raan_extent": 1.0, "aperture_m": 1.0}
    prepared = problem.prepare(design)
    deck = one_event(problem.job.events, 0.0, 0.0, 0.0).repeat(EVENTS)
    places_deg = CENTRE_DEG + rng.uniform(-1.2, 1.2, (EVENTS, 2))
    deck["latitude_deg"], deck["longitude_deg"] = places_deg.T
    deck["area_km2"] = (mode["width_km"] * rng.uniform(0.6, 2.0, EVENTS)) ** 2
    for _ in range(DAYS_TRIED):
        deck["time_days"] = rng.uniform(0, 100)
        life = problem.lives.life_of(prepared, deck.copy())
        [period] = problem.lives.timelines.scheduler.schedules(life)
        if len(np.unique(orbits_of(period, period.accesses["pass_s"]))) == 2:
            return problem.job.observation, life, period
    raise TimeoutError


def orbits_of(period, times_s):
    return ((times_s - period.accesses["pass_s"].min(initial=math.inf)) / 5740).round()


def flat(vectors):
    return shapely.Polygon(RADIUS_KM * vectors @ AXES.T)


def square_of(event):
    place = event["latitude_deg"], event["longitude_deg"]
    longitude_deg, latitude_deg = square_corners_deg(*place, event["area_km2"] ** 0.5).T
    return directions(latitude_deg, longitude_deg)


def ground_of(frame, strip):
    from_km, to_km, right_km, left_km = strip
    along_km, across_km = np.repeat([from_km, to_km], 2), [right_km, left_km, left_km, right_km]
    return flat(earth_fixed(frame, along_km, np.array(across_km)))


def lanes_over(frame, corners, mode):
    """Yield the strips over a square, each as its two ends and its two sides."""
    up, ahead, left = np.array(frame[:3]) @ corners.T
    along_km = RADIUS_KM * np.arctan2(ahead, up)
    across_km = RADIUS_KM * np.arcsin(left) - frame.curvature_per_km * along_km**2 / 2
    seen = shapely.Polygon(np.c_[along_km, across_km]) & shapely.box(-2e3, -REACH_KM, 2e3, REACH_KM)
    if seen.is_empty:
        return
    (_, low, _, high), width = seen.bounds, mode.width_km
    steps = width * np.arange(math.ceil((high - low) / width))
    rights = np.r_[low + steps, high - width - steps, (low + high - width) / 2]
    for right in np.unique(rights.clip(-REACH_KM, REACH_KM - width).round(6)):
        from_km, _, to_km, _ = (seen & shapely.box(-2e3, right, 2e3, right + width)).bounds
        yield from_km, max(to_km, from_km + mode.length_km), right, right + width


def looks(frame, along_km, across_km, times_s):
    lead, side = (along_km - frame.speed_km_s * times_s) / RADIUS_KM, across_km / RADIUS_KM
    down = 1 + ALTITUDE_KM / RADIUS_KM - np.cos(side) * np.cos(lead)
    vectors = np.c_[np.cos(side) * np.sin(lead), 0 * lead + np.sin(side), down]
    is_in_view = np.cos(side) * np.cos(lead) >= math.cos(REACH_KM / RADIUS_KM)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True), is_in_view


def feasible_sets(frame, strips, sensor):
    """Return the sets of strips that one pass can take, and to which none can be added."""
    [mode], times_s = sensor.modes, np.arange(-120, 120, STEP_S)
    seconds = [(to - start) / mode.length_km * mode.seconds for start, to, *_ in strips]
    firsts, lasts, starts = [], [], []
    for (from_km, to_km, right_km, left_km), own_s in zip(strips, seconds, strict=True):
        first, is_open = looks(frame, from_km, (right_km + left_km) / 2, times_s)
        last, is_still_open = looks(frame, to_km, (right_km + left_km) / 2, times_s + own_s)
        is_open &= is_still_open
        if not is_open.any():
            middle_s = (from_km + to_km) / 2 / frame.speed_km_s - own_s / 2
            is_open[np.abs(times_s - middle_s).argmin()] = True
        firsts.append(first), lasts.append(last), starts.append(is_open)
    firsts, starts, following = np.array(firsts), np.array(starts), {}

    def next_starts(last, step):
        if (last, step) not in following:
            turn_deg = np.degrees(np.arccos(np.minimum(firsts @ lasts[last][step], 1)))
            ready_s = times_s[step] + seconds[last] + sensor.settle_s
            fits = starts & (times_s >= ready_s + turn_deg / sensor.slew_deg_per_s)
            following[last, step] = [(k, own.argmax()) for k, own in enumerate(fits) if own.any()]
        return following[last, step]

    level, found = {(frozenset([k]), k): own.argmax() for k, own in enumerate(starts)}, set()
    while level:
        longer = {}
        for (taken, last), step in level.items():
            if sum(seconds[k] for k in taken) <= sensor.imaging_s_per_orbit:
                found.add(taken)
                for k, start in next_starts(last, step):
                    if k not in taken:
                        longer[taken | {k}, k] = min(start, longer.get((taken | {k}, k), start))
        level = longer
    return list(found - {taken - {k} for taken in found for k in taken})


def choices_by_pass(sensor, life, period):
    """Yield each pass's footprints, and its feasible sets of them, split by event."""
    squares, orbits = list(map(square_of, life.deck)), orbits_of(period, period.accesses["pass_s"])
    for first in np.unique(orbits, return_index=True)[1]:
        frame = schedule.frame_of(life, period.accesses[first])
        lanes = [
            (e, s) for e, one in enumerate(squares) for s in lanes_over(frame, one, sensor.modes[0])
        ]
        if lanes:
            grounds = [ground_of(frame, strip) for _, strip in lanes]
            yield [
                [tuple(grounds[k] for k in taken if lanes[k][0] == e) for e in range(EVENTS)]
                for taken in map(sorted, feasible_sets(frame, [one for _, one in lanes], sensor))
            ]


def optimum(sensor, life, period):
    """Return the worth of the best schedule.

    Each pass takes one set. Each event takes one combination of its footprints from all passes,
    which must agree with those sets.
    """
    passes = list(choices_by_pass(sensor, life, period))
    # By variable: its worth, and its coefficient in each equation.
    worths, columns = [], []
    for number, sets in enumerate(passes):
        worths += [0.0] * len(sets)
        columns += [{number: 1} | {(number, *own): 1 for own in enumerate(one)} for one in sets]
    for event in range(EVENTS):
        for parts in itertools.product(*(dict.fromkeys(s[event] for s in sets) for sets in passes)):
            worths.append(mapped_share(life.deck[event], list(itertools.chain(*parts))))
            columns.append({(number, event, part): -1 for number, part in enumerate(parts)})
    rows = {key: k for k, key in enumerate(dict.fromkeys(itertools.chain(*columns)))}
    entries = [(c, rows[key], k) for k, column in enumerate(columns) for key, c in column.items()]
    coefficients, *places = zip(*entries, strict=True)
    sums = [isinstance(key, int) for key in rows]
    best = optimize.milp(
        -np.array(worths),
        constraints=optimize.LinearConstraint(sparse.csr_array((coefficients, places)), sums, sums),
        integrality=np.arange(len(worths)) < sum(map(len, passes)),
        bounds=(0, 1),
        options={"mip_rel_gap": 0.002},
    )
    assert best.success
    return -best.fun


def mapped_share(event, footprints):
    square = flat(square_of(event))
    return (square & shapely.union_all(footprints)).area / square.area


def worth(life, period):
    """Return the sum of the shares that the scheduler maps."""
    footprints = [[] for _ in life.deck]
    for taken in period.acquisitions:
        access = period.accesses[taken["access"]]
        strip = taken[["from_km", "to_km", "right_km", "left_km"]]
        event = period.demand.requests[access["request"]]["event"]
        footprints[event].append(ground_of(schedule.frame_of(life, access), strip))
    return sum(map(mapped_share, life.deck, footprints))


def ratio(seed):
    """Return the scheduler's worth over the optimum's, and the latter."""
    sensor, life, period = random_case(seed)
    best = optimum(sensor, life, period)
    return worth(life, period) / best, best


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    ratios = []
    for case in range(*map(int, sys.argv[1:])) if sys.argv[1:] else SEEDS:
        try:
            share, most = ratio(case)
        except TimeoutError:
            print(f"seed {case}: left out", flush=True)
            continue
        ratios.append(share)
        print(f"seed {case}: {share:.3f} of {most:.2f}", flush=True)
    below = sum(share < 0.9 for share in ratios)
    capped = np.mean(np.minimum(ratios, 1))
    print(f"least {min(ratios):.3f}, mean {capped:.3f} with none above 1, {below} below 0.9")
