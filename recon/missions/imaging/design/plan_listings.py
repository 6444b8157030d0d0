"""The launches of a plan as `elements`, `export`, `passes` and `coverage` list them."""

from collections.abc import Sequence

from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.scenario.simulator_setup import start_utc_s
from recon.orbits.bodies import DAY_S, YEAR_S
from recon.orbits.orbiting import Listing
from recon.orbits.shells import Shell


def plan_listings(
    job: ImagingJob, planned: Sequence[PlannedShell], in_service: Sequence[Shell]
) -> list[Listing]:
    """Return a listing for each launch. A plan with any date is tied to the job's calendar."""
    is_dated = any(shell.launch_years is not None for shell in planned)
    listings = []
    for number, (shell, serving) in enumerate(zip(planned, in_service, strict=True), 1):
        columns: dict[str, object] = {"launch": number}
        if shell.platform_name:
            columns["platform"] = shell.platform_name
        if not is_dated:
            listings.append(Listing(shell.orbits, columns))
            continue
        date = shell.launch.date if shell.launch else None
        # The life counts mean years, which are up to a day from the calendar's.
        leap_s = ((date or job.start) - job.start).days * DAY_S - (shell.launch_years or 0) * YEAR_S
        dated = serving._replace(
            service_start_s=serving.service_start_s + leap_s,
            service_end_s=serving.service_end_s + leap_s,
        )
        columns["launch_date"] = date.isoformat() if date else ""
        listings.append(Listing(dated, columns, zero_utc_s=start_utc_s(job)))
    return listings
