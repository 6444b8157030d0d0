"""Fly systems against decks, by the thesis's way or with a logbook, and keep their memory."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.memory import check_memory
from recon.missions.imaging.campaign.bookings import BookingsFull
from recon.missions.imaging.campaign.decision import Decision
from recon.missions.imaging.campaign.lifetime import fly_lifetime, respond
from recon.missions.imaging.campaign.logbook import LogbookFull
from recon.missions.imaging.campaign.logged_life import begin_life, fly_logged_life
from recon.missions.imaging.campaign.options import NONE, OPTION
from recon.missions.imaging.campaign.planning import plan
from recon.missions.imaging.campaign.response import Moves, Response
from recon.missions.imaging.campaign.serving import StageRules, serve
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import (
    Capacity,
    Desk,
    LoggedWorkspace,
    Workspace,
    Workspaces,
    capacity_for,
    most_in_service,
    new_logged_workspace,
    new_workspace,
    start_life,
)
from recon.missions.imaging.events.by_deck import ByDeck
from recon.missions.imaging.events.timeline import counted_span
from recon.missions.imaging.figures import measure, wanting
from recon.missions.imaging.observation.album import Album, album_of, merge_album
from recon.missions.imaging.observation.fate import NO_FATE, Fate, joint_fate
from recon.missions.imaging.observation.images import empty_film
from recon.missions.imaging.observation.scene import Climate, scene_of
from recon.missions.imaging.rules import Rules

# How many of these a life needs shows only as it is flown, so they double until they are enough.
_FIRST_BOOKINGS, _FIRST_STINTS = 1 << 16, 1 << 7
# Kept for each event and satellite: its state, and two copies of about one image a day.
_STATE_BYTES, _IMAGE_BYTES = 32, 96


class _Served(NamedTuple):
    """An event's images from its own moment on, and what was decided."""

    images: Records
    fate: Fate
    moves: Moves


class Simulator:
    """The thesis's lifetime. `figures` are all that the job has."""

    def __init__(self, rules: Rules, figures: Sequence[str]) -> None:
        self.rules, self._everything = rules, wanting(figures)
        self._workspaces = Workspaces(new_workspace)

    def fly(
        self,
        system: System,
        capacity: Capacity,
        deck: Records,
        album: Album | None,
        wanted: Record,
        by_event: Floats,
    ) -> Floats:
        """Return the mean of each figure, which holds until the thread's next lifetime."""
        workspace = self._workspaces.of(capacity.beside(album))
        fly_lifetime(self.rules, system, deck, album, wanted, by_event, workspace)
        return workspace.means

    def trace(self, system: System, deck: Records, album: Album | None) -> Iterator[Response]:
        """Fly the same lifetime, and yield the details of each event."""
        for number, (own, fate, moves) in enumerate(self._serve_all(system, deck)):
            event, count = deck[number], len(own)
            film = empty_film(count + (album.room if album else 0))
            film.images[:count] = own
            if album is not None:
                count = merge_album(album, number, film.images, count)
                fate = joint_fate(fate, album.fates[number])
            images, strata = film.images[:count], film.strata
            figures = measure(
                self.rules, event, images, self._everything, strata.no_marks, strata, fate
            )
            counted = images[images["time_s"] >= counted_span(event).start_s]
            yield Response(event, figures, counted, *moves)

    def album_for(self, system: System, deck: Records) -> Album:
        """Return a system's images of each event, from the event's own moment on."""
        _check_memory_for_details(system, deck)
        images, fates, _ = zip(*self._serve_all(system, deck), strict=True)
        return album_of(deck, images, fates)

    def menu(self, system: System, deck: Records) -> tuple[Decision, Desk, Floats]:
        """Respond to a deck's one event with full tanks.

        Return the decision, the desk with the whole menu, and when each satellite could leave.
        """
        workspace = start_life(self.rules, system, _longest_days(deck))
        outcome = respond(self.rules, system, deck[0], True, False, workspace)
        return outcome.decision, cast(Desk, workspace.desk), workspace.state.depart_s

    def _serve_all(self, system: System, deck: Records) -> Iterable[_Served]:
        # Other lifetimes may be flown between two responses, so this one needs its own memory.
        workspace = start_life(self.rules, system, _longest_days(deck))
        for event in deck:
            count = respond(self.rules, system, event, False, True, workspace).images
            yield _Served(workspace.film.images[:count].copy(), NO_FATE, _moves(system, workspace))


class LoggedSimulator(Simulator):
    """The lifetime with further stages."""

    def __init__(
        self, rules: Rules, figures: Sequence[str], stages: StageRules, climate: Climate
    ) -> None:
        super().__init__(rules, figures)
        self.stages = stages
        self.scenes = ByDeck(lambda deck: scene_of(deck, climate), lambda one: one.skies.nbytes)
        self._logged_workspaces = Workspaces(new_logged_workspace)
        self._bookings = _FIRST_BOOKINGS if stages.quota.targets else 0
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
        scene = self.scenes.of(deck)
        while True:
            workspace = self._logged_workspaces.of(self._enough(capacity, deck).beside(album))
            try:
                fly_logged_life(
                    self.rules, self.stages, system, deck, scene, album, wanted, by_event, workspace
                )
            except (BookingsFull, LogbookFull) as full:
                self._make_room(full)
            else:
                return workspace.means

    def menu(self, system: System, deck: Records) -> tuple[Decision, Desk, Floats]:
        workspace = self.start_life(system, deck)
        decision = self.plan(system, deck[0], self.scenes.of(deck).skies[0], True, workspace)
        return decision, cast(Desk, workspace.desk), workspace.state.depart_s

    def start_life(self, system: System, deck: Records) -> LoggedWorkspace:
        """Return a workspace of its own for a system, with full tanks."""
        capacity = capacity_for(self.rules, system, _longest_days(deck))
        workspace = new_logged_workspace(self._enough(capacity, deck))
        begin_life(system.fleet, workspace)
        return workspace

    def plan(
        self,
        system: System,
        event: Record,
        skies: Records,
        whole_menu: bool,
        workspace: LoggedWorkspace,
    ) -> Decision:
        """Decide on an event, after all whose responses begin before."""
        (links, _, homing), desk = self.stages, workspace.desk
        return plan(self.rules, links, homing, system, event, skies, whole_menu, desk, workspace)

    def _serve_all(self, system: System, deck: Records) -> Iterable[_Served]:
        _check_memory_for_details(system, deck)
        scene, workspace = self.scenes.of(deck), self.start_life(system, deck)
        moves, served = {}, {}
        fleet, wanted = system.fleet, self._everything
        try:
            for number in scene.by_start.tolist():
                self.plan(system, deck[number], scene.skies[number], False, workspace)
                moves[number] = _moves(system, workspace)
            for number in scene.by_rank.tolist():
                count, fate = serve(
                    self.rules, self.stages, fleet, deck, number, scene, wanted, workspace
                )
                served[number] = _Served(workspace.film.images[:count].copy(), fate, moves[number])
        except (BookingsFull, LogbookFull) as full:
            self._make_room(full)
            return self._serve_all(system, deck)
        return [served[number] for number in range(len(deck))]

    def _enough(self, capacity: Capacity, deck: Records) -> Capacity:
        stints = self._stints if capacity.manoeuvres else 1
        return Capacity(*capacity[:8], 1 << len(deck).bit_length(), stints, self._bookings)

    def _make_room(self, full: BookingsFull | LogbookFull) -> None:
        if isinstance(full, BookingsFull):
            self._bookings *= 2
        else:
            self._stints *= 2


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


def _moves(system: System, workspace: Workspace | LoggedWorkspace) -> Moves:
    """Copy what the workspace holds of the last decision."""
    count, state, desk = len(system.fleet.satellites), workspace.state, workspace.desk
    chosen = workspace.moves[:count]
    options = desk.options.rows[chosen[chosen != NONE]] if desk else np.zeros(0, OPTION)
    by_satellite = state.reserve_mps, state.depart_s, state.bearing_rad, state.anomaly_rad
    return Moves(options, *(values[:count].copy() for values in by_satellite))
