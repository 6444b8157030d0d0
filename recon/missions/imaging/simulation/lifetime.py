"""Simulate one design's life against one deck of events (Legge Figure 3-33).

The steps hand plain arrays to each other:

    trajectories   decide on each stage in order of time, and record every satellite's orbits
    accesses       find the passes of those orbits over each event
    images         give each pass its resolution, and drop those in the dark or without an order
    schedule       share out the passes that several events want, in order of priority
    downlink       find when the first cloud-free image is on the ground
    purchases      buy the images that providers would deliver sooner
    figures        measure the images

The thesis has neither darkness, orders, schedule nor downlink: see `optional_steps`. A job with
areas, surveys or modes has the same trajectories and figures, and `scheduling` in between.
"""

import math

from recon.arrays import Floats, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.timeline import event_start_s, imaged_span
from recon.missions.imaging.events.tracks import Tracks
from recon.missions.imaging.manoeuvres.decision import TaskingWorkspace
from recon.missions.imaging.manoeuvres.fleet_state import fill_reserves
from recon.missions.imaging.manoeuvres.stages import fill_whole_response
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import start_trajectories
from recon.missions.imaging.metrics.baseline_images import BaselineImages, merge_baseline_images
from recon.missions.imaging.metrics.collection_outcome import (
    CollectionOutcome,
    joint_outcome,
    point_outcome,
)
from recon.missions.imaging.metrics.figures import measure
from recon.missions.imaging.observation.images import observe
from recon.missions.imaging.observation.light_and_cloud import keep_clear, keep_lit
from recon.missions.imaging.simulation.access import AccessTarget, find_accesses
from recon.missions.imaging.simulation.links import first_delivery_s, keep_commanded
from recon.missions.imaging.simulation.optional_steps import DeckConditions, OptionalSteps
from recon.missions.imaging.simulation.planning import plan
from recon.missions.imaging.simulation.purchases import Purchases, buy_images
from recon.missions.imaging.simulation.schedule import Schedule, clear_schedule, schedule_images
from recon.missions.imaging.simulation.workspace import Workspace
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules


@kernel
def fly_lifetime(
    rules: Rules,
    steps: OptionalSteps | None,
    system: System,
    deck: Records,
    conditions: DeckConditions | None,
    baseline_images: BaselineImages | None,
    purchases: Purchases | None,
    wanted: Record,
    by_event: Floats,
    workspace: Workspace,
) -> None:
    """Simulate a life, and fill `workspace.means` with each figure's mean over the events.

    Args:
        rules: The job's constants for operations and observation.
        steps: The settings of the optional steps, or None if the job has none.
        system: The design's fleet and its routes.
        deck: The events of this life, and then its false warnings.
        conditions: The deck's sunlight, cloud, stages and tracks. None if `steps` is.
        baseline_images: An existing fleet's images, which count beside the system's, or None.
        purchases: The providers' offers, of which this marks those that are bought; or None.
        wanted: Which figures to compute, from `figure_flags`. The others are NaN. With
            `purchases`, it must have the delivery time.
        by_event: Gets a row of figures for each event, unless it has no rows.
        workspace: Memory that is large enough for this system and deck.
    """
    plan_lifetime(rules, steps, system, deck, conditions, workspace)
    means, tracks, events = (
        workspace.means,
        tracks_of_deck(conditions),
        _true_count(conditions, deck),
    )
    means[:] = 0.0
    for place in range(events):
        number = _event_at(conditions, place)
        skies = _skies_of(conditions, number)
        count, outcome = collect_images(
            rules, steps, system.fleet, deck, number, skies, tracks, wanted, workspace
        )
        others = baseline_images, purchases
        _add_figures(rules, deck, number, count, outcome, *others, wanted, by_event, workspace)
    for k in range(len(means)):
        means[k] /= events


@inline_kernel
def plan_lifetime(
    rules: Rules,
    steps: OptionalSteps | None,
    system: System,
    deck: Records,
    conditions: DeckConditions | None,
    workspace: Workspace,
) -> None:
    """Begin a life, and record all its manoeuvres in `workspace.trajectories`."""
    begin_life(system.fleet, workspace)
    _plan_all_events(rules, steps, system, deck, conditions, workspace.tasking, workspace)


@kernel
def begin_life(fleet: Fleet, workspace: Workspace) -> None:
    """Fill the tanks, put every satellite in its slot, and empty the schedule."""
    fill_reserves(fleet, workspace.state)
    start_trajectories(fleet, workspace.trajectories)
    _clear_any_schedule(workspace.schedule)


@inline_kernel
def _true_count(conditions: DeckConditions | None, deck: Records) -> int:
    if conditions is None:
        return len(deck)
    return len(conditions.by_priority)


@inline_kernel
def _event_at(conditions: DeckConditions | None, place: int) -> int:
    """Return the event that is at `place` by priority. Without `conditions`, none overlap."""
    if conditions is None:
        return place
    return conditions.by_priority[place]


@inline_kernel
def tracks_of_deck(conditions: DeckConditions | None) -> Tracks | None:
    """Return the tracks of a deck's events, or None if none moves."""
    if conditions is None:
        return None
    return conditions.tracks


@inline_kernel
def _skies_of(conditions: DeckConditions | None, event: int) -> Records | None:
    if conditions is None:
        return None
    return conditions.skies[event]


@inline_kernel
def _clear_any_schedule(schedule: Schedule | None) -> None:
    if schedule is not None:
        clear_schedule(schedule)


@kernel
def _plan_all_events(
    rules: Rules,
    steps: OptionalSteps | None,
    system: System,
    deck: Records,
    conditions: DeckConditions | None,
    tasking: TaskingWorkspace | None,
    workspace: Workspace,
) -> None:
    """Record the manoeuvres of a whole life. A fleet without routes stays where it is."""
    if tasking is None:
        return
    if len(system.routes.tracks) == 0:
        return
    if conditions is None:
        for number, event in enumerate(deck):
            fill_whole_response(workspace.stage, event, number)
            plan(rules, steps, system, event, workspace.stage, None, False, tasking, workspace)
    else:
        for stage in conditions.stages:
            event, skies = deck[stage.event], conditions.skies[stage.event]
            plan(rules, steps, system, event, stage, skies, False, tasking, workspace)


@kernel
def collect_images(
    rules: Rules,
    steps: OptionalSteps | None,
    fleet: Fleet,
    deck: Records,
    number: int,
    skies: Records | None,
    tracks: Tracks | None,
    wanted: Record,
    workspace: Workspace,
) -> tuple[int, CollectionOutcome]:
    """Find the images that the fleet takes of event `number` of a deck.

    The manoeuvres of the whole life must be in `workspace.trajectories`, and events of higher
    priority must have been collected. `skies` has this event's days, or is None without `steps`.
    `tracks` are the deck's, or None if no event moves. `wanted` decides whether early images and
    the delivery time are worked out.

    Return the number of images, and their delivery time and scheduling losses. The images are in
    `workspace.image_buffer.images`, in order of time.
    """
    event, trajectories, passes = deck[number], workspace.trajectories, workspace.passes
    # The passes that an event takes from others must not depend on which figures are wanted.
    competes = steps is not None and steps.pass_limit.targets > 0
    span = imaged_span(event, wanted.early_images or competes)
    place_deg = event.latitude_deg, event.longitude_deg
    target = AccessTarget(*place_deg, 0.0, event_start_s(event), event.sensors, number)
    count = find_accesses(fleet, target, tracks, span, steps, trajectories, workspace.views, passes)
    count = observe(rules, fleet, event, span, passes, count, workspace.image_buffer)
    return _apply_optional_steps(
        steps, fleet, deck, number, skies, wanted, count, workspace.schedule, workspace
    )


@kernel
def _apply_optional_steps(
    steps: OptionalSteps | None,
    fleet: Fleet,
    deck: Records,
    number: int,
    skies: Records | None,
    wanted: Record,
    count: int,
    schedule: Schedule | None,
    workspace: Workspace,
) -> tuple[int, CollectionOutcome]:
    """Keep those of an event's `count` images that are lit, commanded, scheduled and clear.

    Return how many are kept, and their outcome. Cloud comes after the schedule, since an image that
    it spoils has used its pass all the same.
    """
    if steps is None or skies is None or schedule is None:
        return count, point_outcome(math.inf, 0, 0)
    event, trajectories, passes = deck[number], workspace.trajectories, workspace.passes
    images, shell_of, links = workspace.image_buffer.images, trajectories.shell, steps.links
    candidates = keep_lit(fleet, shell_of, skies, images[:count])
    if links.commands_wait:
        candidates = keep_commanded(links, fleet, trajectories, event, images[:candidates], passes)
    scheduled, requested = schedule_images(
        steps.pass_limit, fleet, shell_of, deck, number, images[:candidates], schedule
    )
    count, delivered_s = keep_clear(fleet, shell_of, skies, images[:scheduled]), math.inf
    if wanted.delivery_hours or wanted.undelivered_fraction:
        delivered_s = first_delivery_s(links, fleet, trajectories, event, images[:count], passes)
    return count, point_outcome(delivered_s, requested, candidates - scheduled)


@inline_kernel
def _add_figures(
    rules: Rules,
    deck: Records,
    number: int,
    count: int,
    outcome: CollectionOutcome,
    baseline_images: BaselineImages | None,
    purchases: Purchases | None,
    wanted: Record,
    by_event: Floats,
    workspace: Workspace,
) -> None:
    """Measure one event's images with an existing fleet's and the bought ones, and add up."""
    image_buffer, sums = workspace.image_buffer, workspace.means
    baseline_samples = workspace.no_samples
    if baseline_images is not None:
        outcome = joint_outcome(outcome, baseline_images.outcomes[number])
        # The performance alone needs only times and qualities, which spares the merge.
        if rules.layered_persistence and not wanted.early_images:
            baseline_samples = baseline_images.samples[
                baseline_images.first[number] : baseline_images.first[number + 1]
            ]
        else:
            count = merge_baseline_images(baseline_images, number, image_buffer.images, count)
    if purchases is not None:
        images = image_buffer.images
        count, outcome = buy_images(purchases, deck[number], number, images, count, outcome)
    figures = measure(
        rules,
        deck[number],
        image_buffer.images[:count],
        wanted,
        baseline_samples,
        workspace.persistence_buffer,
        outcome,
    )
    for k in range(len(sums)):
        sums[k] += figures[k]
        if len(by_event):
            by_event[number, k] = figures[k]
