"""What a user should know of a job's hardware and prices before trusting its costs."""

from recon.missions.imaging.cost.launch import thesis_vehicles
from recon.missions.imaging.job.layers import LAUNCH_PLAN
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.no_effect import no_effect_warnings
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys
from recon.missions.imaging.spacecraft.sensors import RadarSatellite
from recon.missions.imaging.spacecraft.sizing import platform_for
from recon.orbits.utc import date_of

# No chemical engine reaches this.
_ELECTRIC_S = 500.0
_SIZING_KEYS = (
    *("dry_mass_base_kg", "dry_mass_linear_kg_m", "dry_mass_quadratic_kg_m2"),
    *("stowed_density_kg_m3", "stowed_density_loss_kg_m4", "propulsion_dry_fraction"),
    *("specific_impulse_s", "thrust_n"),
)
ILLUSTRATIVE = "Costs rest on illustrative defaults"


def cost_warnings(job: ImagingJob) -> list[str]:
    """Return a warning on each price that is illustrative, of unclear year, or a poor estimate."""
    found = [illustrative_costs(job), _telescope_sizing_warning(job), *_dollar_year_warnings(job)]
    return [text for text in found if text]


def illustrative_costs(job: ImagingJob) -> str:
    """Name what a job's costs rest on that is neither a quote nor confirmed; else nothing."""
    by_part: dict[str, list[str]] = {}
    for offer in job.offers:
        by_part.setdefault(offer.illustrative, []).append(offer.name)
    parts = [f"{', '.join(names)} ({part})" for part, names in by_part.items() if part]
    if job.observation.is_radar and not job.platforms:
        usual = RadarSatellite().model_dump(exclude={"dollar_year"})
        names = [f"radar.{name}" for name in usual if getattr(job.radar, name) == usual[name]]
        parts += [", ".join(names)] * bool(names)
    return f"{ILLUSTRATIVE}, which are no quote: {'; '.join(parts)}." * bool(parts)


def _telescope_sizing_warning(job: ImagingJob) -> str:
    """Point out a particular sensor that gets the mass and price of the thesis's telescope."""
    sensor, aperture_m = job.observation, job.observation.stated_aperture_m
    is_particular = aperture_m or sensor.swath_km or sensor.sensor == "thermal"
    if job.platforms or sensor.is_radar or not is_particular:
        return ""
    if aperture_m:
        mass_kg = platform_for(job.spacecraft, sensor, job.radar, aperture_m, 0.0).bare_mass_kg
        size = f"{mass_kg:.0f} kg without propulsion, for an aperture of {aperture_m:.2g} m"
    else:
        size = f"{job.spacecraft.dry_mass_base_kg:g} kg at the least"
    return (
        f"This sensor's satellite is sized and priced as a visible-light telescope of FY"
        f"{THESIS_YEAR}: {size}. A real one can be several times lighter and cheaper. State its "
        "mass and price in [[platforms]]; see docs/hardware.md."
    )


def engine_warnings(job: ImagingJob) -> list[str]:
    """Return a warning on each electric engine whose burns take no time."""
    engines = {
        f"the platform {one.name}": (one.specific_impulse_s, one.thrust_n) for one in job.platforms
    }
    own = {"[spacecraft]": (job.spacecraft.specific_impulse_s, job.spacecraft.thrust_n)}
    return [
        f"The specific_impulse_s of {whose}, {impulse_s:g}, is that of an electric engine, but its "
        "burns take no time, which flatters it. Set its thrust_n."
        for whose, (impulse_s, thrust_n) in (engines or own).items()
        if (impulse_s or 0) > _ELECTRIC_S and not thrust_n
    ]


def _dollar_year_warnings(job: ImagingJob) -> list[str]:
    found = []
    if job.cost.dollar_year is None and job.has_later_prices:
        found.append(f"All costs are given in FY{THESIS_YEAR} dollars. Set cost.dollar_year.")
    undated = [
        v.name for v in job.launch.vehicles if not v.dollar_year and v not in thesis_vehicles()
    ]
    if undated and (job.cost.dollar_year or THESIS_YEAR) != THESIS_YEAR:
        found.append(
            f"The prices of {', '.join(undated)} are taken to be of FY{THESIS_YEAR}, and are "
            "converted. Give each vehicle its dollar_year."
        )
    if late := years_after_index(job):
        found.append(
            f"The price index ends with FY{job.cost.index_year(late[0])}, so dollars of "
            f"{' and '.join(f'FY{year}' for year in late)} are taken to be worth as much as that "
            "year's. Inflation since then is left out."
        )
    return found


def years_after_index(job: ImagingJob) -> list[int]:
    """Return the fiscal years that a job names, and that its price index does not reach."""
    offers = job.platforms, job.launch.vehicles, job.launch.rideshares, job.providers
    years = {offer.dollar_year for table in offers for offer in table} | {job.radar.dollar_year}
    years |= {job.rapid_launch.dollar_year, job.cost.dollar_year, job.cost.operations_dollar_year}
    return sorted(year for year in years if year and year > job.cost.index_year(year))


def _fleet_follows_mission(job: ImagingJob) -> bool:
    return bool(job.fleet.elements) and date_of(job.fleet.start_s).date() == job.mission.start


def unused_hardware_key_warnings(job: ImagingJob) -> list[str]:
    """Name the keys of hardware, launch and failures that are set, but have no effect."""
    sized, replacement = not job.platforms, job.reliability.replacement
    architecture, return_rule = job.constellation.architecture, job.operations.return_to_slot
    is_plan = job.constellation.pattern == LAUNCH_PLAN
    has_later_costs = job.cost.has_operations or replacement == "relaunch" or is_plan
    of_telescopes = [f"spacecraft.{name}" for name in _SIZING_KEYS]
    of_telescopes += ["observation.swath_km", "observation.nadir_resolution_m"]
    of_telescopes += ["cost.learning_factor", "constraints.max_propulsion_fraction"]
    return no_effect_warnings(
        job,
        {
            **dict.fromkeys(of_telescopes, (sized, "beside [[platforms]]")),
            "spacecraft.duty_fraction": (job.spacecraft.thrust_n, "without spacecraft.thrust_n"),
            "cost.discount_rate": (
                has_later_costs,
                "without operations, relaunches or dated launches to pay for",
            ),
            "mission.start": (
                job.mission.start == job.start or _fleet_follows_mission(job),
                f"as {'events.replay_start' if job.events.replay else 'fleet.start'} is set",
            ),
            "launch.rideshares": (architecture != "rapid_launch", "on rapid_launch"),
            "launch.vehicles": (
                architecture != "rapid_launch" or not job.has_later_prices,
                "on rapid_launch, which has its own",
            ),
            **{
                f"reliability.{name}": (
                    sized or not all(getattr(offer, name) for offer in job.platforms),
                    "as each platform has its own",
                )
                for name in LifetimeKeys.model_fields
            },
            "launch.max_transfer_days": (job.launch.rideshares, "without launch.rideshares"),
            "operations.max_return_days": (
                return_rule == "drift",
                'unless return_to_slot is "drift"',
            ),
            "reliability.spares": (replacement == "spares", 'unless replacement is "spares"'),
            "reliability.replacement_days": (replacement != "none", "without a replacement"),
            "reliability.replacement": (job.loses_satellites, "but its cost, as nothing is lost"),
        },
    )
