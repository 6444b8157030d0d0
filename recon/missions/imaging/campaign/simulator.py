"""Call the compiled lifetime from Python, and keep the memory that it needs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.memory import check_memory
from recon.missions.imaging.campaign.bookings import BookingsFull
from recon.missions.imaging.campaign.decision import Decision, Desk
from recon.missions.imaging.campaign.lifetime import (
    begin_life,
    collect_images,
    fly_lifetime,
)
from recon.missions.imaging.campaign.logbook import LogbookFull, logbook_with
from recon.missions.imaging.campaign.optional_steps import DeckConditions, OptionalSteps
from recon.missions.imaging.campaign.options import NONE, OPTION
from recon.missions.imaging.campaign.planning import plan
from recon.missions.imaging.campaign.response import Moves, Response
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import (
    Capacity,
    DeckCapacity,
    Workspace,
    Workspaces,
    capacity_for,
    most_in_service,
    new_workspace,
)
from recon.missions.imaging.events.by_deck import ByDeck
from recon.missions.imaging.events.timeline import counted_span, event_start_s
from recon.missions.imaging.figures import measure, wanting
from recon.missions.imaging.observation.album import Album, album_of, merge_album
from recon.missions.imaging.observation.fate import Fate, joint_fate
from recon.missions.imaging.observation.images import empty_film
from recon.missions.imaging.observation.layers import empty_strata
from recon.missions.imaging.observation.scene import Climate, skies_of
from recon.missions.imaging.rules import Rules

# How many of these a life needs shows only as it is flown, so they double until they are enough.
_FIRST_BOOKINGS, _FIRST_STINTS = 1 << 16, 1 << 7
# Kept for each event and satellite: its state, and two copies of about one image a day.
_STATE_BYTES, _IMAGE_BYTES = 32, 96


class _EventDetails(NamedTuple):
    """An event's images from its own moment on, what became of them, and what was decided."""

    images: Records
    fate: Fate
    moves: Moves


class Simulator:
    """Flies any system against any deck under one job's rules.

    `figures` are all that the job has. The `climate` bears only on the optional steps.
    """

    def __init__(
        self, rules: Rules, steps: OptionalSteps | None, climate: Climate, figures: Sequence[str]
    ) -> None:
        self.rules, self._steps, self._all_figures = rules, steps, wanting(figures)
        self._conditions = ByDeck(
            lambda deck: _conditions_in(climate, deck), lambda one: one.skies.nbytes
        )
        self._workspaces = Workspaces()
        self._bookings = _FIRST_BOOKINGS if steps and steps.pass_limit.targets else 0
        self._stints = _FIRST_STINTS

    def fly(
        self,
        system: System,
        capacity: Capacity,
        deck: Records,
        album: Album | None,
        wanted: Record,
        by_event: Floats,
    ) -> Floats:
        """Return the mean of each figure. The array is reused by the thread's next lifetime."""
        rules, steps, conditions = self.rules, self._steps, self._conditions_of(deck)
        while True:
            workspace = self._workspaces.of(capacity, self._deck_capacity(deck, album))
            try:
                fly_lifetime(
                    rules, steps, system, deck, conditions, album, wanted, by_event, workspace
                )
            except (BookingsFull, LogbookFull) as full:
                self._make_room(full)
            else:
                return workspace.means

    def trace(self, system: System, deck: Records, album: Album | None) -> Iterator[Response]:
        """Fly the same lifetime as `fly`, and yield the details of each event."""
        for number, (own, fate, moves) in enumerate(self._details(system, deck)):
            event, count = deck[number], len(own)
            film = empty_film(count + (album.room if album else 0))
            film.images[:count] = own
            if album is not None:
                count = merge_album(album, number, film.images, count)
                fate = joint_fate(fate, album.fates[number])
            images, strata = film.images[:count], empty_strata(len(film.images))
            figures = measure(
                self.rules, event, images, self._all_figures, strata.no_marks, strata, fate
            )
            counted = images[images["time_s"] >= counted_span(event).start_s]
            yield Response(event, figures, counted, *moves)

    def album_for(self, system: System, deck: Records, stints: Sequence[Records] = ()) -> Album:
        """Return a system's images of each event, from the event's own moment on.

        Given the segments of each satellite's trajectory, it flies those in place of its shells.
        """
        images, fates, _ = zip(*self._details(system, deck, stints), strict=True)
        return album_of(deck, images, fates)

    def menu(self, system: System, deck: Records) -> tuple[Decision, Desk, Floats]:
        """Respond to a deck's one event with full tanks.

        Return the decision, the memory with all taskings, and when each satellite could leave.
        """
        workspace, skies = self.start_life(system, deck), self._skies(deck)[0]
        desk = cast(Desk, workspace.desk)
        decision = plan(self.rules, self._steps, system, deck[0], skies, True, desk, workspace)
        return decision, desk, workspace.state.depart_s

    def start_life(self, system: System, deck: Records) -> Workspace:
        """Return a new workspace for a system, with full tanks and no manoeuvre planned."""
        capacity = capacity_for(self.rules, system, _longest_days(deck))
        workspace = new_workspace(capacity, self._deck_capacity(deck, None))
        begin_life(system.fleet, workspace)
        return workspace

    def plan_life(self, system: System, deck: Records, workspace: Workspace) -> dict[int, Moves]:
        """Record all manoeuvres in a workspace, and return the decision on each event."""
        settings, skies, moves = (self.rules, self._steps, system), self._skies(deck), {}
        for number in self._order(deck, by_priority=False):
            plan(*settings, deck[number], skies[number], False, workspace.desk, workspace)
            moves[number] = _moves(system, workspace)
        return moves

    def _details(
        self, system: System, deck: Records, stints: Sequence[Records] = ()
    ) -> list[_EventDetails]:
        """Take the steps of `fly_lifetime` one event at a time, and copy what each leaves."""
        _check_memory_for_details(system, deck)
        workspace, skies, details = self.start_life(system, deck), self._skies(deck), {}
        if stints:
            workspace = workspace._replace(logbook=logbook_with(workspace.logbook, stints))
        settings, wanted = (self.rules, self._steps, system.fleet, deck), self._all_figures
        try:
            moves = self.plan_life(system, deck, workspace)
            for number in self._order(deck, by_priority=True):
                count, fate = collect_images(*settings, number, skies[number], wanted, workspace)
                images = workspace.film.images[:count].copy()
                details[number] = _EventDetails(images, fate, moves[number])
        except (BookingsFull, LogbookFull) as full:
            self._make_room(full)
            return self._details(system, deck, stints)
        return [details[number] for number in range(len(deck))]

    def _conditions_of(self, deck: Records) -> DeckConditions | None:
        return self._conditions.of(deck) if self._steps else None

    def _skies(self, deck: Records) -> Sequence[Records | None]:
        conditions = self._conditions_of(deck)
        return list(conditions.skies) if conditions else [None] * len(deck)

    def _order(self, deck: Records, by_priority: bool) -> Sequence[int]:
        if (conditions := self._conditions_of(deck)) is None:
            return range(len(deck))
        return (conditions.by_priority if by_priority else conditions.by_start).tolist()

    def _deck_capacity(self, deck: Records, album: Album | None) -> DeckCapacity:
        events = 1 << len(deck).bit_length() if self._steps else 0
        return DeckCapacity(self._stints, events, self._bookings, album.room if album else 0)

    def _make_room(self, full: BookingsFull | LogbookFull) -> None:
        if isinstance(full, BookingsFull):
            self._bookings *= 2
        else:
            self._stints *= 2


def _conditions_in(climate: Climate, deck: Records) -> DeckConditions:
    by_start = np.argsort([event_start_s(event) for event in deck], kind="stable")
    by_priority = np.lexsort((deck["time_days"], -deck["priority"]))
    return DeckConditions(skies_of(deck, climate), by_start, by_priority)


def _check_memory_for_details(system: System, deck: Records) -> None:
    satellites, days = system.fleet.satellites, _longest_days(deck)
    image_bytes = most_in_service(satellites, days) * days * _IMAGE_BYTES
    check_memory(
        len(deck) * (len(satellites) * _STATE_BYTES + image_bytes),
        f"keeping the images that {len(satellites):,} satellites take of {len(deck):,} events",
        "spacecraft.lifetime_years, events.duration_days or the number of events in a year",
    )


def _longest_days(deck: Records) -> int:
    return int(deck["duration_days"].max())


def _moves(system: System, workspace: Workspace) -> Moves:
    """Copy what the workspace holds of the last decision."""
    count, state, desk = len(system.fleet.satellites), workspace.state, workspace.desk
    chosen = workspace.moves[:count]
    options = desk.options.rows[chosen[chosen != NONE]] if desk else np.zeros(0, OPTION)
    by_satellite = state.reserve_mps, state.depart_s, state.bearing_rad, state.anomaly_rad
    return Moves(options, *(values[:count].copy() for values in by_satellite))
