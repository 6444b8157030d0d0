"""What a user should know of a job's hardware and prices before trusting its costs."""

from recon.errors import WARNING
from recon.missions.imaging.cost.launch import thesis_vehicles
from recon.missions.imaging.idle_keys import idle_keys
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.readings import illustrative_costs
from recon.missions.imaging.reliability import Mortality

# No chemical engine reaches this.
_ELECTRIC_S = 500.0
_SIZING = (
    *("dry_mass_base_kg", "dry_mass_linear_kg_m", "dry_mass_quadratic_kg_m2"),
    *("stowed_density_kg_m3", "stowed_density_loss_kg_m4", "propulsion_dry_fraction"),
    *("specific_impulse_s", "thrust_n"),
)


def hardware_cautions(job: ImagingJob) -> list[str]:
    """Return a warning on each figure that is illustrative, too good, of unclear year, or idle."""
    priced = job.model_dump(
        include={"constellation", "observation", "radar", "platforms", "launch"}
    )
    found = [
        illustrative_costs(priced),
        *_instant_burns(job),
        *_years(job),
        _hidden_losses(job),
        *_idle(job),
    ]
    return [WARNING + text for text in found if text]


def _instant_burns(job: ImagingJob) -> list[str]:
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


def _years(job: ImagingJob) -> list[str]:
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
    return found


def _hidden_losses(job: ImagingJob) -> str:
    unreplaced = (
        job.reliability.launch_failure_fraction and job.reliability.replacement != "relaunch"
    )
    return (
        "The median over decks hardly feels the loss of a launch, so designs that risk all on one "
        'look as good as others. Set monte_carlo.statistic to "mean", or to a low percentile.'
    ) * bool(unreplaced and job.monte_carlo.statistic == "median")


def _idle(job: ImagingJob) -> list[str]:
    sized, replacement = not job.platforms, job.reliability.replacement
    architecture, way_back = job.constellation.architecture, job.operations.return_to_slot
    later = job.cost.has_operations or replacement == "relaunch"
    of_telescopes = [f"spacecraft.{name}" for name in _SIZING]
    of_telescopes += ["observation.swath_km", "observation.nadir_resolution_m"]
    of_telescopes += ["cost.learning_factor", "constraints.max_propulsion_fraction"]
    return idle_keys(
        job,
        {
            **dict.fromkeys(of_telescopes, (sized, "beside [[platforms]]")),
            "spacecraft.duty_fraction": (job.spacecraft.thrust_n, "without spacecraft.thrust_n"),
            "cost.discount_rate": (later, "without operations or relaunches to pay for"),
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
                for name in Mortality.model_fields
            },
            "launch.max_transfer_days": (job.launch.rideshares, "without launch.rideshares"),
            "operations.max_return_days": (way_back == "drift", 'unless return_to_slot is "drift"'),
            "reliability.spares": (replacement == "spares", 'unless replacement is "spares"'),
            "reliability.replacement_days": (replacement != "none", "without a replacement"),
            "reliability.replacement": (job.loses_satellites, "but its cost, as nothing is lost"),
        },
    )
