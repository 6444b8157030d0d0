"""Warnings of objectives, requirements and search keys that are valid, but hardly meant."""

from recon.engine.requirements import requirements_of
from recon.errors import warn
from recon.missions.imaging.aims import USUAL_OBJECTIVES
from recon.missions.imaging.goals import is_simulated, named_columns, objectives_of, searches_niches
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.percentiles import plain_figure

_OF_THE_THESIS = (
    "min_population",
    "population_ratio",
    "population_tolerance",
    "progress_generations",
    "min_progress",
)


def warn_of_idle_search_keys(job: ImagingJob) -> None:
    """Point out keys of `[search]` that are set, but have no effect beside the others."""
    search, idle = job.search, {}
    if searches_niches(job):
        idle = dict.fromkeys(_OF_THE_THESIS, 'unless search.method is "epsilon_nsga2"')
    figures = [plain_figure(name) for name in search.objectives if name not in search.epsilons]
    for name, end in (("performance_epsilon", "performance"), ("cost_epsilon_musd", "_musd")):
        if not any(figure.endswith(end) for figure in figures):
            idle[name] = "on these objectives; set search.epsilons"
    for name, condition in idle.items():
        if getattr(search, name) != type(search).model_fields[name].default:
            warn(f"search.{name} has no effect {condition}")


def warn_of_lucky_lives(job: ImagingJob) -> None:
    """Point out figures for which a percentile over decks picks a good life, not a bad one."""
    percentile = job.monte_carlo.percentile
    if percentile is None or percentile == 50:
        return
    limits = job.model_dump(include={"requirements"})
    wants_more = {need.key: (need.column, need.end == "min") for need in requirements_of(limits)}
    if tuple(job.search.objectives) != USUAL_OBJECTIVES:
        wants_more |= {goal.name: (goal.name, goal.maximize) for goal in objectives_of(job)}
    for key, (column, more) in wants_more.items():
        if is_simulated(column) and more == (percentile > 50):
            warn(
                f"{key} is judged in a lucky life: monte_carlo.percentile = {percentile:g} is "
                f"reached in only {min(percentile, 100 - percentile):g}% of them. For this figure, "
                f"the cautious percentile is {100 - percentile:g}."
            )


def warn_of_odd_aims(job: ImagingJob) -> None:
    """Point out objectives and requirements with which a search gives nothing of use."""
    if not any(map(is_simulated, named_columns(job))):
        warn(
            "no objective and no requirement asks for images, so the best designs may see "
            "nothing. Add one, such as requirements.images_per_day.min."
        )
    for name in job.search.more_is_better:
        if name.endswith(("_musd", "_hours", "missed_fraction")):
            warn(f"search.more_is_better makes the search seek the highest {name}")
    for name in ("phasing", "anomaly_step_deg"):
        if job.constellation.pattern == "best" and name in named_columns(job):
            warn(
                f"{named_columns(job)[name]}: only some of the patterns of `best` have a {name}, "
                "and designs of the others are ruled out"
            )


def warn_of_empty_limits(job: ImagingJob) -> None:
    """Point out limits on a wait that even a design without images meets."""
    span_hours = 24 * job.events.longest_days
    for need in requirements_of(job.model_dump(include={"requirements"})):
        is_wait = is_simulated(need.column) and "_hours" in need.column
        if is_wait and need.end == "max" and need.limit >= span_hours:
            warn(
                f"{need.key} = {need.limit:g} rules nothing out: an event that gets no image "
                f"counts as a wait of its duration_days, which is at most {span_hours} hours"
            )
