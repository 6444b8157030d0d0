"""One lifetime: respond to each event of a deck in turn (Legge Figure 3-33).

This is the thesis's way, in which responses never meet. `logged_life` flies the further stages.

Within a response, times count from its start, as `events.timeline` has them.
"""

from typing import NamedTuple

from recon.arrays import Floats, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.campaign.decision import Decision, decide
from recon.missions.imaging.campaign.flight import fly_in_place, fly_moves
from recon.missions.imaging.campaign.options import NONE
from recon.missions.imaging.campaign.state import commission, propagate
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import Workspace
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import imaged_span
from recon.missions.imaging.figures import measure
from recon.missions.imaging.observation.album import Album, merge_album
from recon.missions.imaging.observation.fate import NO_FATE, Fate, joint_fate
from recon.missions.imaging.observation.images import Film, observe
from recon.missions.imaging.rules import Rules
from recon.visibility.spans import part_of


class Outcome(NamedTuple):
    """The summary of a response. Its details stay in the workspace until the next."""

    decision: Decision
    images: int


@kernel
def fly_lifetime(
    rules: Rules,
    system: System,
    deck: Records,
    album: Album | None,
    wanted: Record,
    by_event: Floats,
    workspace: Workspace,
) -> None:
    """Fill `workspace.means` with the mean of each figure over a deck's events.

    The album's images count beside the system's. If `by_event` has rows, each gets the figures
    of one event.
    """
    commission(system.fleet, workspace.state)
    means = workspace.means
    means[:] = 0.0
    for number, event in enumerate(deck):
        count = respond(rules, system, event, False, wanted.early_images, workspace).images
        tally(rules, deck, number, count, NO_FATE, album, wanted, by_event, workspace.film, means)
    for k in range(len(means)):
        means[k] /= len(deck)


@inline_kernel
def tally(
    rules: Rules,
    deck: Records,
    number: int,
    count: int,
    fate: Fate,
    album: Album | None,
    wanted: Record,
    by_event: Floats,
    film: Film,
    sums: Floats,
) -> None:
    """Add the figures of the images in the film, with the album's, to some sums."""
    further = film.strata.no_marks
    if album is not None:
        fate = joint_fate(fate, album.fates[number])
        # The marks are far quicker, and enough for the performance.
        if rules.layered_persistence and not wanted.early_images:
            further = album.marks[album.first[number] : album.first[number + 1]]
        else:
            count = merge_album(album, number, film.images, count)
    figures = measure(rules, deck[number], film.images[:count], wanted, further, film.strata, fate)
    for k in range(len(sums)):
        sums[k] += figures[k]
        if len(by_event):
            by_event[number, k] = figures[k]


@kernel
def respond(
    rules: Rules,
    system: System,
    event: Event,
    whole_menu: bool,
    early_images: bool,
    workspace: Workspace,
) -> Outcome:
    """Decide, manoeuvre, observe and return.

    `whole_menu` also lists taskings that cannot win. `early_images` takes images from the event's
    own moment, even if they count for its performance only from midnight.
    """
    fleet, state, moves, passes = system.fleet, workspace.state, workspace.moves, workspace.passes
    propagate(fleet, event, state)
    moves[:] = NONE
    decision = decide(rules, system, event, whole_menu, state, workspace.desk, moves, None)
    span = imaged_span(event, early_images)
    before, during = part_of(span, span.start_s, 0.0), part_of(span, 0.0, span.end_s)
    count = 0
    for shell in range(len(fleet.shells)):
        if span.start_s < 0:
            count = fly_in_place(fleet, shell, event, before, state, moves, passes, count)
        count = fly_in_place(fleet, shell, event, during, state, moves, passes, count)
        if decision.moved > 0:
            count = fly_moves(system, shell, event, state, moves, workspace.desk, passes, count)
    return Outcome(decision, observe(rules, fleet, event, span, passes, count, workspace.film))
