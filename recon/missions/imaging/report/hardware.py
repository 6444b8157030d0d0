"""A job's hardware, failures and money in a few lines."""

from collections.abc import Sequence

from recon.missions.imaging.cost.launch import Vehicle
from recon.missions.imaging.cost.rideshare import Rideshare
from recon.missions.imaging.job.providers import Provider
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.shipped import Listed
from recon.missions.imaging.spacecraft.reliability import Reliability
from recon.report import words
from recon.report.glossary import Facts

_RETURNS = {
    "drift": "After an event a satellite drifts back to its slot, for time and propellant.",
    "never": "After an event a satellite returns to its height, and not to its slot.",
}


def cost_limits(job: ImagingJob) -> str:
    """Say what a job's costs are, and what they leave out."""
    kind = "those of the offers" if job.platforms else "parametric, and no quotes"
    operations = "with" if job.cost.has_operations else "without"
    rate = job.cost.discount_rate
    discounted = f", discounted at {words.share(rate)} a year" if rate else ""
    return (
        f"Costs are {kind}, in FY{job.dollar_year} dollars, {operations} operations"
        f"{discounted}. Trust differences more than totals."
    )


def hardware_facts(job: ImagingJob) -> Facts:
    """Return a line on each of platforms, launches, engine and failures that the job changes."""
    launch, thrust_n = job.launch, job.spacecraft.thrust_n
    ways: list[Vehicle | Rideshare] = [*launch.vehicles, *launch.rideshares]
    facts = {
        "Platforms": _offers_text(job.platforms),
        "Launches": _offers_text(ways) * any(way.dollar_year for way in ways),
        "Providers": " ".join([*map(_terms_text, job.providers), buying_text(job)])
        if job.providers
        else "",
        "Calendar": _calendar_text(job),
        "Engine": f"Transfers are spirals, at {thrust_n:g} N." if thrust_n else "",
        "Design life": _design_lives_text(job),
        "Return": _RETURNS.get(job.operations.return_to_slot, ""),
        "Failures": _failures_text(job.reliability) * job.has_random_failures,
    }
    return [(label, text) for label, text in facts.items() if text]


def buying_text(job: ImagingJob) -> str:
    """Say how much a design buys for an event."""
    first = "the first map" if job.events.have_areas else "the first image"
    bought = {
        "first": f"only {first}",
        "revisit": f"{first}, and then an image as often as the event asks",
        "all": "every image that the providers accept",
    }
    return (
        f"For each event a design buys {bought[job.imagery.buy]}, but nothing that its own "
        "satellites deliver as soon (imagery.buy)."
    )


def _terms_text(provider: Provider) -> str:
    prices = {"a scene": provider.usd_per_scene, "a km²": provider.usd_per_km2}
    texts = [f"${words.exact(round(usd, 2))} {unit}" for unit, usd in prices.items() if usd]
    texts += [f"{words.money(provider.musd_per_year)} a year"] * bool(provider.musd_per_year)
    return (
        f"{provider.name}{' (illustrative)' * bool(provider.illustrative)} flies "
        f"{words.count(len(provider.satellite_names), 'satellite')}, sells "
        f"{words.share(provider.accepted_fraction)} of their passes from {provider.lead_hours:g} h "
        f"after an order, and delivers in {provider.delivery_hours:g} h, for "
        f"{words.listing(texts) or 'nothing'}."
    )


def _calendar_text(job: ImagingJob) -> str:
    build_years, days = job.cost.build_years, job.launch.commissioning_days
    sentences = [
        f"The life begins on {job.start}." * bool(job.mission.start),
        f"A launch is paid over the {build_years:g} years before it." * bool(build_years),
        f"Commissioning after a dated launch takes {days:g} days." * bool(days),
    ]
    return " ".join(filter(None, sentences))


def _offers_text(offers: Sequence[Listed]) -> str:
    names = [one.name + " (illustrative)" * bool(one.illustrative) for one in offers]
    return f"On offer: {words.listing(names, len(names))}." if names else ""


def _design_lives_text(job: ImagingJob) -> str:
    usual = job.reliability.design_life_years
    own = {one.name: one.design_life_years or usual for one in job.platforms}
    lives = [
        f"{years:g} years{name and f' for {name}'}"
        for name, years in (own or {"": usual}).items()
        if years
    ]
    return f"{words.listing(lives, len(lives))}." if lives else ""


def _failures_text(reliability: Reliability) -> str:
    sentences = []
    if scale_years := reliability.weibull_scale_years:
        law = f"shape {reliability.weibull_shape or 1:g} and scale {scale_years:g} years"
        sentences.append(f"Satellites fail by a Weibull law of {law}.")
    if chance := reliability.launch_failure_fraction:
        sentences.append(f"Of the launches, {words.share(chance)} fail.")
    after = f"after {reliability.replacement_days:g} days"
    policies = {
        "none": "None is replaced.",
        "spares": f"While they last, spares in orbit take over {after}.",
        "relaunch": f"Each loss is replaced {after}, at its expected cost.",
    }
    return " ".join([*sentences, policies[reliability.replacement]])
