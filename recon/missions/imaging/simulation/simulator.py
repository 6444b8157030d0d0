"""Call the compiled lifetime from Python, and keep the memory that it needs."""

import copy
import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.memory import check_memory
from recon.missions.imaging.events.deck_cache import DeckCache
from recon.missions.imaging.events.event import Event, events_of, true_events
from recon.missions.imaging.events.tracks import has_tracks, tracks_of
from recon.missions.imaging.manoeuvres.decision import Decision, TaskingWorkspace
from recon.missions.imaging.manoeuvres.options import NONE, OPTION
from recon.missions.imaging.manoeuvres.routes import no_routes
from recon.missions.imaging.manoeuvres.stages import stages_of
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import (
    TooManySegments,
    Trajectories,
    trajectories_with,
)
from recon.missions.imaging.metrics.baseline_images import (
    BaselineImages,
    baseline_images_of,
    merge_baseline_images,
)
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome, joint_outcome
from recon.missions.imaging.metrics.figures import figure_flags, measure
from recon.missions.imaging.metrics.layered_persistence import SAMPLE, empty_persistence_buffer
from recon.missions.imaging.observation.images import empty_image_buffer
from recon.missions.imaging.observation.sky_conditions import Climate, skies_of
from recon.missions.imaging.simulation.lifetime import (
    begin_life,
    collect_images,
    fly_lifetime,
    plan_lifetime,
)
from recon.missions.imaging.simulation.optional_steps import DeckConditions, OptionalSteps
from recon.missions.imaging.simulation.orders import OrderTerms
from recon.missions.imaging.simulation.planning import plan
from recon.missions.imaging.simulation.point_offers import list_point_offers
from recon.missions.imaging.simulation.purchases import Purchases, buy_images
from recon.missions.imaging.simulation.response import Moves, Response, response_of
from recon.missions.imaging.simulation.schedule import ScheduleFull
from recon.missions.imaging.simulation.workspace import (
    Capacity,
    DeckCapacity,
    Workspace,
    Workspaces,
    capacity_for,
    most_in_service,
    new_workspace,
)
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules

# The numbers that a life needs are known only once it is simulated, so these double on overflow.
_FIRST_ACQUISITIONS, _FIRST_SEGMENTS = 1 << 16, 1 << 7
# Kept for each event and satellite: its state, and two copies of about one image a day.
_STATE_BYTES, _IMAGE_BYTES = 32, 96


class _EventDetails(NamedTuple):
    """An event's images from when it happens, their outcome, and the manoeuvres for it."""

    images: Records
    outcome: CollectionOutcome
    moves: Moves


class Simulator:
    """Simulates any system against any deck under one job's rules.

    `figures` names all that the job has. `climate` is used only by the optional steps, and so is
    `follows_tracks`. Decks may be as any release has stored them.
    """

    def __init__(
        self,
        rules: Rules,
        steps: OptionalSteps | None,
        climate: Climate,
        figures: Sequence[str],
        follows_tracks: bool = False,
    ) -> None:
        self.rules, self.steps, self._all_figures = rules, steps, figure_flags(figures)
        self.climate, self._follows_tracks = climate, follows_tracks
        # By deck: its events as kernels take them, and its conditions.
        self.loaded = DeckCache(functools.partial(self._load, climate), _size_bytes)
        # The same without night and cloud, which take long to work out and hide nothing from radar.
        clear = climate._replace(min_sun_elevation_rad=None, has_cloud=False)
        self._loaded_for_radar = DeckCache(functools.partial(self._load, clear), _size_bytes)
        self._workspaces = Workspaces()
        self._acquisitions = _FIRST_ACQUISITIONS if steps and steps.pass_limit.targets else 0
        self._segments = _FIRST_SEGMENTS

    def with_steps(self, steps: OptionalSteps | None) -> "Simulator":
        """Return a simulator with other optional steps. The two work out each deck's skies once."""
        other = copy.copy(self)
        other.steps, other._workspaces = steps, Workspaces()
        return other

    def fly(
        self,
        system: System,
        capacity: Capacity,
        deck: Records,
        baseline_images: BaselineImages | None,
        purchases: Purchases | None,
        wanted: Record,
        by_event: Floats,
    ) -> Floats:
        """Simulate one life, and return the mean over its events of each field of `Figures`.

        `capacity` comes from `capacity_for`, and `fly_lifetime` describes the other arguments. The
        thread's next simulation overwrites the array.
        """
        rules, steps = self.rules, self.steps
        deck, conditions = self._for_kernels(deck, capacity.needs_sky)
        others = baseline_images, purchases
        while True:
            workspace = self._workspaces.of(capacity, self._deck_capacity(deck, *others))
            try:
                fly_lifetime(
                    rules, steps, system, deck, conditions, *others, wanted, by_event, workspace
                )
            except (ScheduleFull, TooManySegments) as full:
                self._double_capacity(full)
            else:
                return workspace.means

    def fly_manoeuvres(
        self, system: System, capacity: Capacity, deck: Records
    ) -> tuple[Trajectories, Records, DeckConditions]:
        """Return the trajectories of one life, its true events, and its deck's conditions.

        This needs the optional steps. The thread's next simulation overwrites the trajectories.
        """
        deck, conditions = self.loaded.of(deck)
        while True:
            workspace = self._workspaces.of(capacity, self._deck_capacity(deck))
            try:
                plan_lifetime(self.rules, self.steps, system, deck, conditions, workspace)
            except TooManySegments as full:
                self._double_capacity(full)
            else:
                return workspace.trajectories, deck[: len(conditions.by_priority)], conditions

    def moves_by_event(self, system: System, deck: Records) -> dict[int, Moves]:
        """Return the decision on each event of one life."""
        try:
            return self.plan_life(system, deck, self.start_life(system, deck))
        except TooManySegments as full:
            self._double_capacity(full)
            return self.moves_by_event(system, deck)

    def trace(
        self,
        system: System,
        deck: Records,
        baseline_images: BaselineImages | None,
        purchases: Purchases | None = None,
    ) -> Iterator[Response]:
        """Simulate one life, and yield each event's figures, images and manoeuvres."""
        events = events_of(deck)
        others = self._deck_capacity(deck, baseline_images, purchases).other_images
        for number, (own, outcome, moves) in enumerate(self._details(system, deck)):
            event, count = events[number], len(own)
            image_buffer = empty_image_buffer(count + others)
            image_buffer.images[:count] = own
            if baseline_images is not None:
                count = merge_baseline_images(baseline_images, number, image_buffer.images, count)
                outcome = joint_outcome(outcome, baseline_images.outcomes[number])
            if purchases:
                images = image_buffer.images
                count, outcome = buy_images(purchases, event, number, images, count, outcome)
            images = image_buffer.images[:count]
            figures = measure(
                self.rules,
                event,
                images,
                self._all_figures,
                np.empty(0, SAMPLE),
                empty_persistence_buffer(len(image_buffer.images)),
                outcome,
            )
            yield response_of(event, figures, images, moves)

    def baseline_images_for(
        self, system: System, deck: Records, segments: Sequence[Records] = ()
    ) -> BaselineImages:
        """Return a system's images of each event, from when the event happens.

        Given the segments of each satellite's trajectory, it flies those in place of its shells.
        """
        images, outcomes, _ = zip(*self._details(system, deck, segments), strict=True)
        return baseline_images_of(deck, images, outcomes)

    def list_offers(
        self,
        fleet: Fleet,
        segments: Sequence[Records],
        deck: Records,
        terms: OrderTerms,
        with_repeats: bool,
        offers: Records,
    ) -> int:
        """Fill in what a provider's satellites offer of a deck's events, and return how many.

        This needs the optional steps. `segments` are as for `baseline_images_for`.
        """
        assert self.steps
        events, conditions = self.loaded.of(deck)
        capacity = capacity_for(self.rules, System(fleet, no_routes(), 0.0), _longest_days(deck))
        wanted = figure_flags(["images_per_day" if with_repeats else "first_image_hours"])
        given = self.rules, self.steps, fleet, events, conditions, terms, wanted, offers
        while True:
            workspace = self._workspaces.of(capacity, self._deck_capacity(deck))
            begin_life(fleet, workspace)
            try:
                return list_point_offers(*given, _with_segments(workspace, segments))
            except ScheduleFull as full:
                self._double_capacity(full)

    def menu(self, system: System, deck: Records) -> tuple[Decision, TaskingWorkspace, Floats]:
        """Decide on a deck's first event with full tanks, and list the taskings of all sizes.

        Return the decision, the workspace that holds the menu, and when each satellite could leave.
        """
        workspace = self.start_life(system, deck)
        tasking = cast(TaskingWorkspace, workspace.tasking)
        given = next(self._stages(deck))
        decision = plan(self.rules, self.steps, system, *given, True, tasking, workspace)
        return decision, tasking, workspace.state.depart_s

    def start_life(self, system: System, deck: Records) -> Workspace:
        """Return a new workspace for a system, with full tanks and no manoeuvre planned."""
        capacity = capacity_for(self.rules, system, _longest_days(deck))
        workspace = new_workspace(capacity, self._deck_capacity(deck))
        begin_life(system.fleet, workspace)
        return workspace

    def plan_life(self, system: System, deck: Records, workspace: Workspace) -> dict[int, Moves]:
        """Record all manoeuvres in a workspace, and return the decision on each event."""
        moves: dict[int, Moves] = {}
        for given in self._stages(deck):
            plan(self.rules, self.steps, system, *given, False, workspace.tasking, workspace)
            number = int(given[1]["event"])
            moves[number] = _moves(system, workspace).after(moves.get(number))
        # A track may end before any satellite could move for it.
        workspace.moves[:] = NONE
        return dict.fromkeys(range(len(deck)), _moves(system, workspace)) | moves

    def _details(
        self, system: System, deck: Records, segments: Sequence[Records] = ()
    ) -> list[_EventDetails]:
        """Simulate one life step by step from Python, and return a copy of each event's results."""
        _check_memory_for_details(system, deck)
        workspace, details = _with_segments(self.start_life(system, deck), segments), {}
        events, conditions = self._for_kernels(deck)
        tracks = conditions.tracks if conditions else None
        settings, wanted = (self.rules, self.steps, system.fleet, events), self._all_figures
        try:
            moves = self.plan_life(system, deck, workspace)
            for number in conditions.by_priority.tolist() if conditions else range(len(deck)):
                skies = conditions.skies[number] if conditions else None
                count, outcome = collect_images(*settings, number, skies, tracks, wanted, workspace)
                images = workspace.image_buffer.images[:count].copy()
                details[number] = _EventDetails(images, outcome, moves[number])
        except (ScheduleFull, TooManySegments) as full:
            self._double_capacity(full)
            return self._details(system, deck, segments)
        return [details[number] for number in range(len(details))]

    def _for_kernels(
        self, deck: Records, needs_sky: bool = True
    ) -> tuple[Records, DeckConditions | None]:
        loaded = self.loaded if needs_sky else self._loaded_for_radar
        return loaded.of(deck) if self.steps else (events_of(deck), None)

    def _load(self, climate: Climate, deck: Records) -> tuple[Records, DeckConditions]:
        events, tracks = events_of(deck), tracks_of(deck) if self._follows_tracks else None
        true = true_events(events)
        conditions = DeckConditions(
            skies_of(deck if has_tracks(deck) else events, climate),
            stages_of(self.rules.operations, events, tracks),
            np.lexsort((true["time_days"], -true["priority"])),
            tracks,
        )
        return events, conditions

    def _stages(self, deck: Records) -> Iterator[tuple[Event, Record, Records | None]]:
        """Yield each stage between its event and that event's skies."""
        events, conditions = self._for_kernels(deck)
        if conditions is None:
            for stage in stages_of(self.rules.operations, events, None):
                yield events[stage["event"]], stage, None
        else:
            for stage in conditions.stages:
                yield events[stage["event"]], stage, conditions.skies[stage["event"]]

    def _deck_capacity(
        self,
        deck: Records,
        baseline_images: BaselineImages | None = None,
        purchases: Purchases | None = None,
    ) -> DeckCapacity:
        events = 1 << len(deck).bit_length() if self.steps else 0
        others = baseline_images.max_images if baseline_images else 0
        others += purchases.offers.max_images if purchases else 0
        return DeckCapacity(self._segments, events, self._acquisitions, others)

    def _double_capacity(self, full: ScheduleFull | TooManySegments) -> None:
        if isinstance(full, ScheduleFull):
            self._acquisitions *= 2
        else:
            self._segments *= 2


def _with_segments(workspace: Workspace, segments: Sequence[Records]) -> Workspace:
    if not segments:
        return workspace
    return workspace._replace(trajectories=trajectories_with(workspace.trajectories, segments))


def _size_bytes(loaded: tuple[Records, DeckConditions]) -> int:
    events, (skies, stages, _, tracks) = loaded
    return events.nbytes + skies.nbytes + stages.nbytes + (tracks.fixes.nbytes if tracks else 0)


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
    count, state, tasking = len(system.fleet.satellites), workspace.state, workspace.tasking
    chosen = workspace.moves[:count]
    options = tasking.options.rows[chosen[chosen != NONE]] if tasking else np.zeros(0, OPTION)
    by_satellite = state.reserve_mps, state.depart_s, state.bearing_rad, state.anomaly_rad
    return Moves(options, *(values[:count].copy() for values in by_satellite))
