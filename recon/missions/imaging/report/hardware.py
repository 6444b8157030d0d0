"""A job's hardware, failures and money in a few lines. Older run files lack their keys."""

from collections.abc import Mapping
from typing import Any

from recon.missions.imaging.job.result_notes import dollar_year_of
from recon.report import words
from recon.report.glossary import Facts

_OPERATIONS = (
    "operations_musd_per_year",
    "operations_musd_per_satellite_year",
    "station_usd_per_minute",
)
_RETURNS = {
    "drift": "After an event a satellite drifts back to its slot, for time and propellant.",
    "never": "After an event a satellite returns to its height, and not to its slot.",
}


def cost_limits(job: Mapping[str, Any]) -> str:
    """Say what a job's costs are, and what they leave out."""
    kind = "those of the offers" if job.get("platforms") else "parametric"
    operations = "with" if any(map(job["cost"].get, _OPERATIONS)) else "without"
    rate = job["cost"].get("discount_rate")
    discounted = f", discounted at {words.share(rate)} a year" if rate else ""
    return (
        f"Costs are {kind}, in FY{dollar_year_of(job)} dollars, {operations} operations"
        f"{discounted}. Trust differences more than totals."
    )


def has_failures(job: Mapping[str, Any]) -> bool:
    """Return whether a resolved job's satellites or launches can fail."""
    tables = [job.get("reliability", {}), *job.get("platforms", ())]
    return any(t.get("weibull_scale_years") or t.get("launch_failure_fraction") for t in tables)


def hardware_facts(job: Mapping[str, Any]) -> Facts:
    """Return a line on each of platforms, launches, engine and failures that the job changes."""
    launch, thrust_n = job["launch"], job["spacecraft"].get("thrust_n")
    ways = [*launch["vehicles"], *launch.get("rideshares", ())]
    facts = {
        "Platforms": _names(job.get("platforms", ())),
        "Launches": _names(ways) * any(way.get("dollar_year") for way in ways),
        "Engine": f"Transfers are spirals, at {thrust_n:g} N." if thrust_n else "",
        "Design life": _lives(job),
        "Return": _RETURNS.get(job["operations"].get("return_to_slot"), ""),
        "Failures": _failures(job.get("reliability", {})) * has_failures(job),
    }
    return [(label, text) for label, text in facts.items() if text]


def _names(offers: list[Mapping[str, Any]]) -> str:
    names = [one["name"] + " (illustrative)" * bool(one.get("illustrative")) for one in offers]
    return f"On offer: {words.listing(names, len(names))}." if names else ""


def _lives(job: Mapping[str, Any]) -> str:
    usual = job.get("reliability", {}).get("design_life_years")
    own = {one["name"]: one["design_life_years"] or usual for one in job.get("platforms", ())}
    lives = [
        f"{years:g} years{name and f' for {name}'}"
        for name, years in (own or {"": usual}).items()
        if years
    ]
    return f"{words.listing(lives, len(lives))}." if lives else ""


def _failures(keys: Mapping[str, Any]) -> str:
    sentences = []
    if scale_years := keys.get("weibull_scale_years"):
        law = f"shape {keys['weibull_shape'] or 1:g} and scale {scale_years:g} years"
        sentences.append(f"Satellites fail by a Weibull law of {law}.")
    if chance := keys.get("launch_failure_fraction"):
        sentences.append(f"Of the launches, {words.share(chance)} fail.")
    after = f"after {keys.get('replacement_days', 0):g} days"
    policies = {
        "none": "None is replaced.",
        "spares": f"While they last, spares in orbit take over {after}.",
        "relaunch": f"Each loss is replaced {after}, at its expected cost.",
    }
    return " ".join([*sentences, policies[keys.get("replacement", "none")]])
