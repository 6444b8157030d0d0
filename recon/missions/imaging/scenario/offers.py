"""Fly the providers' satellites on a deck, once for all designs, and list what they offer."""

import functools
import math
import zlib
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Records
from recon.jit import kernel
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.event import Event, events_of, true_events
from recon.missions.imaging.events.timeline import event_start_s, moment_s
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.observation.images import IMAGE
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet, platform_in_orbit
from recon.missions.imaging.scenario.simulator_setup import simulator_for
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.missions.imaging.simulation.orders import OrderTerms, is_accepted
from recon.missions.imaging.simulation.purchases import (
    OFFER,
    OFFERED_CELLS,
    Buying,
    Offers,
    Purchases,
    add_up,
)
from recon.missions.imaging.spacecraft.fleet import Fleet, fleet_of
from recon.orbits.bodies import DAY_S, HOUR_S, YEAR_DAYS

if TYPE_CHECKING:
    from recon.missions.imaging.scenario.timelines import TimelineRunner
    from recon.missions.imaging.simulation.scheduling.scheduler import Life

# There are several caches of offers, so they share the usual limit.
_CACHES = 4


class Cells(NamedTuple):
    """The cells into which a life's areas are cut. The owner and the providers need the same."""

    # The `limits_id` of each sensor that they suit.
    sensors: frozenset[int] = frozenset()
    # Equal for sets of sensors that give equal cells.
    sizes: tuple[tuple[float, float], ...] = ()


# An event's offers in order of time, and their cells.
EventOffers = tuple[Records, Records]


class ProviderFlight:
    """One provider's satellites. They fly as a `[fleet]` would, without the job's stations."""

    def __init__(self, job: ImagingJob, index: int) -> None:
        self.provider = provider = job.providers[index]
        update = {"fleet": provider, "ground": GroundSegment(), "surveys": []}
        self.job = job = job.model_copy(update=update)
        self._sensors = provider.sensors_under(job.observation)
        self.sensor_ids = frozenset(one.limits_id(one.swath_km) for one in self._sensors)
        self._simulator = simulator_for(job)
        self.existing = ExistingFleet(job, self._simulator) if provider.elements else None
        stream = zlib.crc32(provider.name.encode())
        self._terms = OrderTerms(provider.lead_hours * HOUR_S, provider.accepted_fraction, stream)

    @functools.cached_property
    def fleet(self) -> Fleet:
        """The satellites in the orbits that they hold."""
        if self.existing:
            return self.existing.fleet
        shells = [orbits.shell() for orbits in self.provider.orbits]
        platforms = [
            platform_in_orbit(self.job, sensor, self.provider.aperture_m, shell.radius_km)
            for sensor, shell in zip(self._sensors, shells, strict=True)
        ]
        return fleet_of(shells, platforms)

    @functools.cached_property
    def timelines(self) -> "TimelineRunner":
        """What schedules its acquisitions, under its terms."""
        from recon.missions.imaging.scenario.timelines import TimelineRunner

        runner = TimelineRunner(self.job, None)
        settings = runner.scheduler.settings
        links = settings.links._replace(processing_s=self.provider.delivery_hours * HOUR_S)
        runner.scheduler = runner.scheduler.with_settings(
            settings._replace(links=links, terms=self._terms)
        )
        return runner

    def _flown_in(self, deck: Records) -> tuple[Fleet, list[Records]]:
        return self.existing.flown_in(deck) if self.existing else (self.fleet, [])

    def life_in(self, deck: Records, cells: Cells) -> "Life":
        """Return its satellites as the scheduler takes them."""
        return self.timelines.life_in_orbit(*self._flown_in(deck), deck, cells.sensors)

    def offers(self, deck: Records, cells: Cells | None) -> list[EventOffers]:
        """Return each true event's offers that would be delivered before it ends.

        `cells` is None if the owner's acquisitions are not scheduled one by one.
        """
        events = true_events(events_of(deck))
        if cells or any(sensor.has_limits for sensor in self._sensors):
            from recon.missions.imaging.scenario.scheduled_offers import scheduled_offers

            found = scheduled_offers(self.timelines.scheduler, self.life_in(deck, cells or Cells()))
        else:
            found = list(self._offers_of_points(deck, events))
        kept = []
        for event, (rows, covers) in zip(events, found, strict=True):
            rows["delivered_s"] = rows["taken_s"] + self.provider.delivery_hours * HOUR_S
            rows["charged_km2"] = np.maximum(rows["charged_km2"], self.provider.min_km2)
            end_s = moment_s(event) + event["duration_days"] * DAY_S
            kept.append((rows[(rows["quality"] > 0) & (rows["delivered_s"] < end_s)], covers))
        return kept

    def _offers_of_points(self, deck: Records, events: Records) -> Iterator[EventOffers]:
        fleet, segments = self._flown_in(deck)
        taken = self._simulator.baseline_images_for(System(fleet, no_routes(), 0.0), deck, segments)
        for number, event in enumerate(events):
            images = taken.images[taken.first[number] : taken.first[number + 1]]
            rows = np.zeros(len(images), OFFER)
            rows.getfield(IMAGE)[:] = images
            rows["satellite"], rows["taken_s"] = -1 - rows["satellite"], rows["time_s"]
            rows["scenes"], accepted = 1, np.empty(len(rows), bool)
            _mark_accepted(self._terms, event, rows, accepted)
            yield rows[accepted], np.empty(0, OFFERED_CELLS)


@kernel
def _mark_accepted(terms: OrderTerms, event: Event, offers: Records, accepted: Bools) -> None:
    for k, offer in enumerate(offers):
        accepted[k] = is_accepted(
            terms, event, offer.satellite, event_start_s(event) + offer.time_s
        )


class Market:
    """The offers of any set of a job's providers, which are given by their indices."""

    def __init__(self, job: ImagingJob) -> None:
        self._job, self._years = job, math.ceil(job.spacecraft.lifetime_years)
        self.flights = [ProviderFlight(job, index) for index in range(len(job.providers))]
        self._buying = Buying[job.imagery.buy.upper()]
        self._caches: dict[tuple[tuple[int, ...], Hashable], DeckCache[Offers]] = {}
        # Their satellites are numbered downward after the fleet's, as in `BaselineImages`.
        counts = [len(one.satellite_names) for one in job.providers]
        self.first_satellites = -1 - np.cumsum([len(job.fleet.elements or ()), *counts])

    def purchases(
        self, providers: tuple[int, ...], deck: Records, cells: Cells | None
    ) -> Purchases:
        """Return a deck's offers by some providers, with none bought yet."""
        offers = self._offers(providers, deck, cells)
        is_bought = np.zeros(len(offers.rows), bool)
        return Purchases(offers, is_bought, self._buying.value, self._job.ground.delivers)

    def quantities(self, purchases: Purchases | None) -> Floats:
        """Return the scenes and the charged area that are bought, by provider and year."""
        totals = np.zeros((len(self.flights) * self._years, 2))
        if purchases:
            add_up(purchases.offers.rows, purchases.is_bought, totals)
        return totals.ravel()

    def bought_from(self, index: int, purchases: Purchases) -> Records:
        """Return the offers of one provider that are bought."""
        rows = purchases.offers.rows
        return rows[purchases.is_bought & (rows["account"] // self._years == index)]

    def _offers(self, providers: tuple[int, ...], deck: Records, cells: Cells | None) -> Offers:
        if (key := (providers, cells and cells.sizes)) not in self._caches:
            make = self._of_one if len(providers) == 1 else self._of_several
            self._caches[key] = DeckCache(
                functools.partial(make, providers, cells),
                lambda offers: _CACHES * (offers.rows.nbytes + offers.covers.nbytes),
            )
        return self._caches[key].of(deck)

    def _of_one(self, providers: tuple[int, ...], cells: Cells | None, deck: Records) -> Offers:
        [index] = providers
        by_event = self.flights[index].offers(deck, cells)
        for event, (rows, _) in zip(deck, by_event, strict=False):
            year = min(int(event["time_days"] // YEAR_DAYS), self._years - 1)
            rows["account"] = index * self._years + year
            rows["satellite"] = self.first_satellites[index] - rows["satellite"]
        events = np.repeat(np.arange(len(by_event)), [len(rows) for rows, _ in by_event])
        return _joined(by_event, events, len(by_event))

    def _of_several(self, providers: tuple[int, ...], cells: Cells | None, deck: Records) -> Offers:
        each = [self._offers((index,), deck, cells) for index in providers]
        count = len(each[0].first) - 1
        events = np.concatenate([np.repeat(np.arange(count), np.diff(own.first)) for own in each])
        return _joined([(own.rows, own.covers) for own in each], events, count)


def _joined(parts: list[EventOffers], events: np.ndarray, count: int) -> Offers:
    """Return some lists of offers as one. `events` has the event of each offer, of `count`."""
    rows, covers = (np.concatenate(own).view(own[0].dtype) for own in zip(*parts, strict=True))
    sizes = np.array([list(map(len, part)) for part in parts])
    for end in ("first_cover", "stop_cover"):
        rows[end] += np.repeat(sizes[:, 1].cumsum() - sizes[:, 1], sizes[:, 0])
    by_event = np.bincount(events, minlength=count)
    order = np.lexsort((rows["satellite"], rows["time_s"], events))
    max_images = 1 << int(by_event.max()).bit_length()
    return Offers(rows[order], np.r_[0, by_event.cumsum()], covers, max_images)
