"""List what a provider offers of events without an area, if its sensors have no modes."""

from recon.arrays import Record, Records
from recon.jit import kernel
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.simulation.lifetime import collect_images, tracks_of_deck
from recon.missions.imaging.simulation.optional_steps import DeckConditions, OptionalSteps
from recon.missions.imaging.simulation.orders import OrderTerms, is_accepted
from recon.missions.imaging.simulation.purchases import TooManyOffers
from recon.missions.imaging.simulation.workspace import Workspace
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules


@kernel
def list_point_offers(
    rules: Rules,
    steps: OptionalSteps,
    fleet: Fleet,
    deck: Records,
    conditions: DeckConditions,
    terms: OrderTerms,
    wanted: Record,
    offers: Records,
    workspace: Workspace,
) -> int:
    """Fill in an OFFER for each usable image that is accepted, and return how many.

    The life must have begun in `workspace`. Unless `wanted` has the images a day, an event gets
    only its first offer.
    """
    tracks, used = tracks_of_deck(conditions), 0
    for number in conditions.by_priority:
        event, skies = deck[number], conditions.skies[number]
        count, _ = collect_images(
            rules, steps, fleet, deck, number, skies, tracks, wanted, workspace
        )
        if used + count > len(offers):
            raise TooManyOffers
        zero_s = event_start_s(event)
        for image in workspace.image_buffer.images[:count]:
            if image.quality > 0 and is_accepted(
                terms, event, image.satellite, zero_s + image.time_s
            ):
                offer, used = offers[used], used + 1
                offer.event, offer.satellite, offer.scenes = number, image.satellite, 1.0
                offer.time_s = offer.taken_s = image.time_s
                offer.resolution_m, offer.quality = image.resolution_m, image.quality
                if not wanted.images_per_day:
                    break
    return used
