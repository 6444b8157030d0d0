"""Turn the schedule of a provider whose sensors have modes, or who maps areas, into offers."""

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.observation.images import IMAGE, rate_images
from recon.missions.imaging.simulation.purchases import OFFER, OFFERED_CELLS
from recon.missions.imaging.simulation.scheduling.scheduler import Life, PeriodSchedule, Scheduler

# A strip that is longer than a whole number of scenes by this share of one has no further scene.
_ROUNDING = 1e-6


def scheduled_offers(scheduler: Scheduler, life: Life) -> list[tuple[Records, Records]]:
    """Return for each event its usable acquisitions as offers, and their cells."""
    found, earlier = {}, 0
    for period in scheduler.schedules(life):
        for number in period.requests:
            event = int(period.demand.requests[number]["event"])
            found[event] = rows, _ = _offers_for(scheduler, life, period, number)
            rows["acquisition"] += earlier
        earlier += len(period.acquisitions)
    return [found[event] for event in range(len(life.deck))]


def _offers_for(
    scheduler: Scheduler, life: Life, period: PeriodSchedule, number: int
) -> tuple[Records, Records]:
    request, taken = period.demand.requests[number], period.acquisitions
    own = np.flatnonzero(
        (period.accesses["request"][taken["access"]] == number) & taken["is_usable"]
    )
    taken, event = taken[own], life.deck[request["event"]]
    accesses, images = period.accesses[taken["access"]], np.empty(len(own), IMAGE)
    images["time_s"] = accesses["pass_s"] - request["zero_s"]
    images["satellite"], images["resolution_m"] = accesses["satellite"], accesses["resolution_m"]
    rate_images(scheduler.rules, event, images)
    rows = np.zeros(len(own), OFFER)
    rows.getfield(IMAGE)[:], rows["acquisition"] = images, own
    end_s = taken["start_s"] + taken["seconds"]
    rows["taken_s"] = np.maximum(end_s, accesses["pass_s"]) - request["zero_s"]
    modes, length_km = scheduler.settings.modes[taken["mode"]], taken["to_km"] - taken["from_km"]
    # The swath of a fixed sensor has no scenes, and so is charged as one.
    has_scenes = np.isfinite(modes["resolution_m"])
    rows["scenes"] = np.ceil(length_km / modes["length_km"] - _ROUNDING).clip(1) ** has_scenes
    footprint_km2 = length_km * (taken["left_km"] - taken["right_km"])
    rows["charged_km2"] = np.minimum(footprint_km2, event["area_km2"])
    counts = taken["stop_cover"] - taken["first_cover"]
    rows["first_cover"], rows["stop_cover"] = counts.cumsum() - counts, counts.cumsum()
    covers = period.covers[
        np.repeat(taken["first_cover"] - rows["first_cover"], counts) + np.arange(counts.sum())
    ]
    cells = np.empty(len(covers), OFFERED_CELLS)
    cells["block"] = covers["mosaic"] - period.demand.parts[request["first_part"]]["first_mosaic"]
    cells["cell_km2"], cells["clear"] = covers["cell_km2"], covers["clear"]
    return rows, cells
