"""Fly the providers' satellites on a deck, once for all designs, and list what they offer."""

import functools
import math
import zlib
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from recon.arrays import Floats, Records
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.event import true_events
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet, platform_in_orbit
from recon.missions.imaging.scenario.simulator_setup import optional_steps
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.missions.imaging.simulation.orders import OrderTerms
from recon.missions.imaging.simulation.purchases import (
    OFFER,
    OFFERED_CELLS,
    Buying,
    Offers,
    Purchases,
    TooManyOffers,
    add_up,
    keep_delivered,
)
from recon.missions.imaging.simulation.simulator import Simulator
from recon.missions.imaging.spacecraft.fleet import Fleet, fleet_of
from recon.orbits.bodies import HOUR_S, YEAR_DAYS
from recon.records import stacked

if TYPE_CHECKING:
    from recon.missions.imaging.scenario.timelines import TimelineRunner
    from recon.missions.imaging.simulation.scheduling.scheduler import Life, Scheduler

# There are several caches of offers, so they share the usual limit.
_CACHES = 4
# The number of offers is known only once a life is simulated, so the room doubles on overflow.
_FIRST_OFFERS, _CELLS_PER_OFFER = 256, 4
# The `limits_id` of the sensors that the cells of areas must suit. The owner and the providers need
# the same cells. It is None if the owner's acquisitions are not scheduled one by one.
CellSensors = frozenset[int] | None


class ProviderFlight:
    """One provider's satellites. They fly as a `[fleet]` would, without the job's stations."""

    def __init__(
        self,
        job: ImagingJob,
        index: int,
        simulator: Simulator,
        timelines: Callable[[], "TimelineRunner"],
    ) -> None:
        self.provider = provider = job.providers[index]
        self._job = job = job.with_provider_as_fleet(index)
        self._sensors, self._timelines = provider.sensors_under(job.observation), timelines
        self.sensor_ids = frozenset(one.limits_id(one.swath_km) for one in self._sensors)
        alone = job.model_copy(update={"ground": GroundSegment()})
        self._simulator = simulator.with_steps(optional_steps(alone, always=True))
        self._existing = ExistingFleet(job, self._simulator) if provider.elements else None
        stream, lead_s = zlib.crc32(provider.name.encode()), provider.lead_hours * HOUR_S
        self._terms = OrderTerms(lead_s, provider.accepted_fraction, stream)
        self._room = _FIRST_OFFERS

    @functools.cached_property
    def _pattern(self) -> Fleet:
        shells = [one.shell() for one in self.provider.shells]
        platforms = [
            platform_in_orbit(self._job, sensor, self.provider.aperture_m, shell.radius_km)
            for sensor, shell in zip(self._sensors, shells, strict=True)
        ]
        return fleet_of(shells, platforms)

    @functools.cached_property
    def scheduler(self) -> "Scheduler":
        """What schedules its acquisitions, under its terms."""
        return self._timelines().for_provider(self._terms, self.provider.delivery_hours * HOUR_S)

    def _flown_in(self, deck: Records) -> tuple[Fleet, list[Records]]:
        return self._existing.flown_in(deck) if self._existing else (self._pattern, [])

    def life_in(self, deck: Records, sensors: CellSensors) -> "Life":
        """Return its satellites as the scheduler takes them."""
        return self._timelines().life_in_orbit(*self._flown_in(deck), deck, sensors or frozenset())

    def offers(self, deck: Records, sensors: CellSensors) -> tuple[Records, Records]:
        """Return the offers that would be delivered before their events end, and their cells."""
        rows, cells = self._accepted(deck, sensors)
        events, provider = self._simulator.loaded.of(deck)[0], self.provider
        count = keep_delivered(rows, events, provider.delivery_hours * HOUR_S, provider.min_km2)
        return rows[:count], cells

    def _accepted(self, deck: Records, sensors: CellSensors) -> tuple[Records, Records]:
        with_repeats = self._job.imagery.buy != "first"
        while True:
            rows = np.zeros(self._room, OFFER)
            try:
                if sensors is None and not any(sensor.has_limits for sensor in self._sensors):
                    flown = *self._flown_in(deck), deck
                    count = self._simulator.list_offers(*flown, self._terms, with_repeats, rows)
                    return rows[:count], np.empty(0, OFFERED_CELLS)
                life = self.life_in(deck, sensors)
                cells = np.empty(_CELLS_PER_OFFER * self._room, OFFERED_CELLS)
                count, used = self.scheduler.list_offers(life, with_repeats, rows, cells)
                return rows[:count], cells[:used]
            except TooManyOffers:
                self._room *= 2


class ImageMarket:
    """The offers of any set of a job's providers, which are given by their indices."""

    def __init__(
        self, job: ImagingJob, simulator: Simulator, timelines: Callable[[], "TimelineRunner"]
    ) -> None:
        self._job, self._years = job, math.ceil(job.spacecraft.lifetime_years)
        self.flights = [
            ProviderFlight(job, k, simulator, timelines) for k in range(len(job.providers))
        ]
        self._buying, self._timelines = Buying[job.imagery.buy.upper()].value, timelines
        self._has_ground_segment = job.ground.delivers
        self._caches: dict[tuple[tuple[int, ...], Hashable], DeckCache[Offers]] = {}
        # Their satellites are numbered downward after the fleet's, as in `BaselineImages`.
        counts = [len(one.satellite_names) for one in job.providers]
        self._first_satellites = -1 - np.cumsum([len(job.fleet.elements or ()), *counts])

    def purchases(
        self, providers: tuple[int, ...], deck: Records, sensors: CellSensors = None
    ) -> Purchases:
        """Return a deck's offers by some providers, with none bought yet."""
        offers = self._offers(providers, deck, sensors)
        is_bought = np.zeros(len(offers.rows), bool)
        return Purchases(offers, is_bought, self._buying, self._has_ground_segment)

    def quantities(self, purchases: Purchases) -> Floats:
        """Return the scenes and the charged area that are bought, by provider and year."""
        totals = np.zeros((len(self.flights) * self._years, 2))
        add_up(purchases.offers.rows, purchases.is_bought, totals)
        return totals.ravel()

    def bought_from(self, index: int, purchases: Purchases) -> Records:
        """Return the offers of one provider that are bought."""
        rows = purchases.offers.rows
        return rows[purchases.is_bought & (rows["account"] // self._years == index)]

    def _offers(self, providers: tuple[int, ...], deck: Records, sensors: CellSensors) -> Offers:
        sizes = None if sensors is None else self._timelines().scheduler.scene_sizes(sensors)
        if (providers, sizes) not in self._caches:
            self._caches[providers, sizes] = DeckCache(
                functools.partial(self._offers_anew, providers, sensors),
                lambda offers: _CACHES * (offers.rows.nbytes + offers.covers.nbytes),
            )
        return self._caches[providers, sizes].of(deck)

    def _offers_anew(
        self, providers: tuple[int, ...], sensors: CellSensors, deck: Records
    ) -> Offers:
        events = true_events(deck)
        if len(providers) > 1:
            each = [self._offers((index,), deck, sensors) for index in providers]
            return _in_order([(own.rows, own.covers) for own in each], len(events))
        [index] = providers
        rows, cells = self.flights[index].offers(deck, sensors)
        years = np.minimum(events["time_days"] // YEAR_DAYS, self._years - 1)
        rows["account"] = index * self._years + years[rows["event"]]
        rows["satellite"] = self._first_satellites[index] - rows["satellite"]
        return _in_order([(rows, cells)], len(events))


def _in_order(parts: Sequence[tuple[Records, Records]], events: int) -> Offers:
    """Return some lists of offers, each with its cells, as one for a deck of so many events."""
    rows, covers = (stacked(*own) for own in zip(*parts, strict=True))
    sizes = np.array([list(map(len, part)) for part in parts])
    earlier_cells = np.repeat(sizes[:, 1].cumsum() - sizes[:, 1], sizes[:, 0])
    rows["first_cover"] += earlier_cells
    rows["stop_cover"] += earlier_cells
    rows = rows.take(np.lexsort((rows["satellite"], rows["time_s"], rows["event"])))
    first = np.searchsorted(rows["event"], np.arange(events + 1))
    return Offers(rows, first, covers, 1 << int(np.diff(first).max()).bit_length())
