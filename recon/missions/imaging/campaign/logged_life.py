"""One lifetime with the stages that the thesis lacks: sky, radar, rivals, links and spirals.

First each response is planned, in order of time, and written into the logbook. Then each event is
served, in order of rank, by whatever the logbook says that the satellites pass.
"""

from recon.arrays import Floats, Record, Records
from recon.jit import kernel
from recon.missions.imaging.campaign.bookings import cancel_bookings
from recon.missions.imaging.campaign.lifetime import tally
from recon.missions.imaging.campaign.logbook import (
    open_logbook,
)
from recon.missions.imaging.campaign.planning import plan
from recon.missions.imaging.campaign.serving import StageRules, serve
from recon.missions.imaging.campaign.state import commission
from recon.missions.imaging.campaign.system import System
from recon.missions.imaging.campaign.workspace import LoggedWorkspace
from recon.missions.imaging.fleet import Fleet
from recon.missions.imaging.observation.album import Album
from recon.missions.imaging.observation.scene import Scene
from recon.missions.imaging.rules import Rules


@kernel
def fly_logged_life(
    rules: Rules,
    stages: StageRules,
    system: System,
    deck: Records,
    scene: Scene,
    album: Album | None,
    wanted: Record,
    by_event: Floats,
    workspace: LoggedWorkspace,
) -> None:
    """Do as `fly_lifetime` does."""
    begin_life(system.fleet, workspace)
    # A fleet without routes stays where it is.
    for number in scene.by_start[: len(deck) * (len(system.routes.tracks) > 0)]:
        skies = scene.skies[number]
        plan(
            rules,
            stages.links,
            stages.homing,
            system,
            deck[number],
            skies,
            False,
            workspace.desk,
            workspace,
        )
    means = workspace.means
    means[:] = 0.0
    for number in scene.by_rank:
        count, fate = serve(rules, stages, system.fleet, deck, number, scene, wanted, workspace)
        tally(rules, deck, number, count, fate, album, wanted, by_event, workspace.film, means)
    for k in range(len(means)):
        means[k] /= len(deck)


@kernel
def begin_life(fleet: Fleet, workspace: LoggedWorkspace) -> None:
    """Fill the tanks, and put every satellite in its place with nothing to do."""
    commission(fleet, workspace.state)
    open_logbook(fleet, workspace.logbook)
    cancel_bookings(workspace.bookings)
