"""Satellites that wait on the ground and are launched for an event (Legge section 6.6.2)."""

import functools
import math

import numpy as np

from recon.arrays import Record, Records
from recon.files.tables import Row
from recon.missions.imaging.cost.launch import Launch, Vehicle
from recon.missions.imaging.design.patterns import Layout
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.event import events_of, true_events
from recon.missions.imaging.job.layers import owns_nothing
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.lives import Prepared
from recon.missions.imaging.spacecraft.failures import LaunchAssignment
from recon.missions.imaging.spacecraft.fleet import Fleet, shells_of
from recon.missions.imaging.spacecraft.launch_inventory import LaunchInventory, launch_for_events
from recon.orbits import patterns
from recon.orbits.bodies import EARTH, HOUR_S
from recon.orbits.orbiting import Listing, NoFixedOrbits, Occasion
from recon.orbits.shells import Shell
from recon.search.variables import Design


class RapidLaunch(Imaging):
    """Each satellite has a launcher of its own, and stays in orbit for later events."""

    fixed_orbits = False
    layout = Layout(has_planes=False)

    def launchers(self) -> Launch:
        job = self.job
        # At its flat price the launcher lifts any satellite to any orbit.
        vehicle = Vehicle(
            name="rapid launcher",
            payload_kg=1e6,
            volume_m3=1e4,
            cost_musd=job.rapid_launch.launch_cost_musd,
            falloff_mps=1e5,
            dollar_year=job.rapid_launch.dollar_year,
        )
        direct = {"vehicles": [vehicle], "rideshares": [], "max_deployment_dv_mps": 0.0}
        return job.launch.model_copy(update=direct)

    def names(self, row: Row | None = None) -> list[str]:
        launching = ["satellites", "satellites_per_event", "inclination_offset"]
        return ["altitude_km", *launching, *self.hardware_names()]

    def shells(self, design: Design) -> list[Shell]:
        """Return placeholder orbits for the cost model: the events decide the real planes."""
        own_planes = patterns.restricted_asymmetric(design["satellites"], 1.0, 0.0)
        return [Shell(EARTH.radius_km + design["altitude_km"], np.pi / 2, *own_planes)]

    def listings(self, design: Design, occasion: Occasion | None) -> list[Listing]:
        if owns_nothing(design):
            return []
        if occasion is None:
            raise NoFixedOrbits(
                "rapid_launch has no fixed orbits: each event decides its own. "
                "`recon export --target LAT,LON` gives those for one event."
            )
        deck = one_event(self.job.events.kinds[0], *occasion)
        fleet, _ = _launch(self._inventory(design), self.system(design).fleet.platforms[0], deck)
        return list(map(Listing, shells_of(fleet)))

    def prepare(self, design: Design) -> Prepared:
        prepared = super().prepare(design)
        if owns_nothing(design):
            return prepared
        platform = prepared.system.fleet.platforms[0]
        return prepared._replace(
            launch_for_deck=functools.partial(_launch, self._inventory(design), platform)
        )

    def _inventory(self, design: Design) -> LaunchInventory:
        radius_km = EARTH.radius_km + design["altitude_km"]
        return LaunchInventory(
            radius_km,
            design["satellites"],
            design["satellites_per_event"],
            design["inclination_offset"] * self.footprint_rad(radius_km, design),
            math.radians(self.job.rapid_launch.min_inclination_deg),
            self.job.rapid_launch.delay_hours * HOUR_S,
            self.job.rapid_launch.last_pass_hour * HOUR_S,
        )


def _launch(
    inventory: LaunchInventory, platform: Record, deck: Records
) -> tuple[Fleet, LaunchAssignment]:
    """Return the satellites that a deck's events call for. Each has a launch of its own."""
    events = true_events(events_of(deck))
    is_served = events["sensors"] & platform["sensor_bit"] != 0
    # A fleet needs a shell, even if its sensor serves no event.
    fleet = launch_for_events(inventory, platform, events[is_served] if is_served.any() else events)
    shells, _, satellites = fleet
    no_spares, born_s = np.zeros((len(shells), 0), np.int64), satellites["service_start_s"]
    return fleet, LaunchAssignment(np.arange(len(satellites)), no_spares, born_s.copy())


ARCHITECTURE = RapidLaunch
