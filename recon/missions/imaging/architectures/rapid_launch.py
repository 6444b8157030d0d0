"""Satellites that wait on the ground and are launched for an event (Legge section 6.6.2)."""

import math

import numpy as np

from recon.arrays import Records
from recon.files.tables import Row
from recon.missions.imaging.cost.launch import Vehicle
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.event import events_of
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.problem import Imaging, Prepared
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

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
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
        self.launch = job.launch.model_copy(update=direct)

    def names(self, row: Row | None = None) -> list[str]:
        launching = ["satellites", "satellites_per_event", "inclination_offset"]
        return ["altitude_km", *launching, *self.hardware_names()]

    def shells(self, design: Design) -> list[Shell]:
        """Return stand-ins for the cost model: the events decide the real planes."""
        own_planes = patterns.restricted_asymmetric(design["satellites"], 1.0, 0.0)
        return [Shell(EARTH.radius_km + design["altitude_km"], np.pi / 2, *own_planes)]

    def listings(self, design: Design, occasion: Occasion | None) -> list[Listing]:
        if occasion is None:
            raise NoFixedOrbits(
                "rapid_launch has no fixed orbits: each event decides its own. "
                "`recon export --target LAT,LON` gives those for one event."
            )
        deck = one_event(self.job.events.kinds[0], *occasion)
        return list(map(Listing, shells_of(self.launched(self.prepare(design), deck).fleet)))

    def revisit_excess(self, fleet: Fleet) -> float:
        return 0.0

    def prepare(self, design: Design) -> Prepared:
        radius_km = EARTH.radius_km + design["altitude_km"]
        stock = LaunchInventory(
            radius_km,
            design["satellites"],
            design["satellites_per_event"],
            design["inclination_offset"] * self.footprint_rad(radius_km, design),
            math.radians(self.job.rapid_launch.min_inclination_deg),
            self.job.rapid_launch.delay_hours * HOUR_S,
            self.job.rapid_launch.last_pass_hour * HOUR_S,
        )
        return super().prepare(design)._replace(stock=stock)

    def launched(self, prepared: Prepared, deck: Records) -> System:
        system = prepared.system
        if prepared.stock is None:
            return system
        fleet = launch_for_events(prepared.stock, system.fleet.platforms[0], events_of(deck))
        return system._replace(fleet=fleet)

    def launch_assignment_of(self, prepared: Prepared, system: System) -> LaunchAssignment:
        shells, _, satellites = system.fleet
        no_spares, born_s = np.zeros((len(shells), 0), np.int64), satellites["service_start_s"]
        return LaunchAssignment(np.arange(len(satellites)), no_spares, born_s.copy())


ARCHITECTURE = RapidLaunch
