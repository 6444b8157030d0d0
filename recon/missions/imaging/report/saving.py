"""The value of reconfigurability, in a sentence and a picture."""

from collections.abc import Mapping

from recon.missions.imaging.analyses import value
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.report import words
from recon.report.chapter import Answer
from recon.report.charts import INK, MAIN, Axis, Chart, Layer, Style, band, level
from recon.report.source import ReportRun

PERFORMANCE = "A performance of 1 gives each event every image that it asks for."


def saving_text(figures: Mapping[str, float]) -> str:
    """Return a saving in percent, with its interval if it has one."""
    percent, low, high = (figures[f"value_percent{end}"] for end in ("", "_low", "_high"))
    return f"{percent:.1f}%" + f" ({low:.1f} to {high:.1f})" * (low < high)


def _number_with_unit(column: str, number: float) -> str:
    return f"{number:.2f} {GLOSSARY.unit(column)}".rstrip()


def _level_text(along: str, number: float) -> str:
    """Return `a performance of 0.50`, or the like for another objective."""
    if along == "performance":
        return f"a performance of {number:.2f}"
    return f"{_number_with_unit(along, number)} in {GLOSSARY.phrase(along)}"


def _level_range_text(along: str, mean: Mapping[str, float]) -> str:
    first, last = mean[f"{along}_from"], mean[f"{along}_to"]
    if along == "performance":
        return f"from {_level_text(along, first)} to {last:.2f}"
    return f"from {first:.2f} to {_level_text(along, last)}"


def _is_low(mean: Mapping[str, float]) -> bool:
    """Return whether a mean is over performances that the thesis would leave out."""
    return mean.get("performance_from", 1.0) < value.HIGH_PERFORMANCE


def saving_answer(
    comparison: value.Comparison, ours: list[ReportRun], theirs: list[ReportRun], leads: bool = True
) -> Answer:
    """Return the mean saving of a comparison that has one.

    If it `leads` the page, it also says what a performance is.
    """
    rows, mean, along = comparison.rows, comparison.mean, comparison.objectives.level.name
    assert mean, "fronts that overlap have a mean"
    kinds = [GLOSSARY.phrase(source.architecture) for source in theirs]
    rivals = f"the cheapest {words.listing(kinds).replace(' and ', ' or ')} design"
    glossary = ours[0].glossary
    middle = (mean[f"{along}_from"] + mean[f"{along}_to"]) / 2
    example = min(rows, key=lambda row: abs(row[along] - middle))
    where = f"On average {_level_range_text(along, mean)}"
    percent, low, high = (mean[f"value_percent{end}"] for end in ("", "_low", "_high"))
    unclear = low <= 0 <= high or abs(percent) < 0.5
    if unclear:
        headline = "Being able to manoeuvre makes no clear difference to the cost"
    elif percent > 0:
        headline = f"Being able to manoeuvre saves {percent:.0f}% of the cost"
    else:
        headline = f"Being able to manoeuvre adds {-percent:.0f}% to the cost"
    if _is_low(mean):
        headline += f" at a performance below {value.HIGH_PERFORMANCE}"
    if any(source.data.front is None for source in ours + theirs):
        headline += ", so far"
    saved = "saved by manoeuvres"
    if percent < 0:
        saved += ", which is as good as none" if unclear else ", so they cost more"
    if low < high:
        confidence = words.share(ours[0].data.common.monte_carlo.confidence)
        saved += f"; {low:.1f} to {high:.1f}% with {confidence} confidence, for these fronts"
    return Answer(
        f"{headline}.",
        f"{where}, a reconfigurable constellation costs {abs(percent):.1f}% "
        f"{'less' if percent >= 0 else 'more'} than {rivals} that performs as well. "
        f"{PERFORMANCE * (leads and along == 'performance')}".rstrip(),
        [
            (
                f"{percent:.1f}%".replace("-", "−"),
                saved.replace("-", "−"),
            ),
            (
                glossary.quantity("cost_musd", example["cost_musd"]),
                f"for {_level_text(along, example[along])}, against "
                f"{glossary.quantity('cost_musd', example['baseline_cost_musd'])} without "
                "manoeuvres; both interpolated",
            ),
        ],
    )


def value_chart(comparison: value.Comparison) -> Chart:
    """Return the saving at each shared level."""
    rows, mean, along = comparison.rows, comparison.mean, comparison.objectives.level.name
    levels, percent, low, high = (
        [row[name] for row in rows]
        for name in (along, "value_percent", "value_percent_low", "value_percent_high")
    )
    tips = [
        f"{GLOSSARY.title(along)} {_number_with_unit(along, row[along])}\n"
        f"{words.money(row['cost_musd'])} against {words.money(row['baseline_cost_musd'])}\n"
        f"Saving {words.money(row['value_musd'])}, or {saving_text(row)}"
        for row in rows
    ]
    layers = [
        level(0, levels[0], levels[-1]),
        band(levels, low, high, MAIN),
        Layer("line", levels, percent, MAIN, "Saving"),
        Layer("points", levels, percent, MAIN, size=3, tips=tips),
    ]
    if mean:
        ends, height = [mean[f"{along}_from"], mean[f"{along}_to"]], mean["value_percent"]
        name = f"Mean, {height:.1f}%"
        layers.append(Layer("line", ends, [height, height], Style(INK, dash="dash"), name))
    return Chart(
        "value",
        "The value of reconfigurability",
        GLOSSARY.axis(along),
        Axis("Saving (% of the baseline's cost)"),
        layers,
        "How much less the reconfigurable front costs than the baseline, which is the best of the "
        "other fronts." + " The band comes from resampling the futures." * (low != high),
    )


def savings_headline(means: Mapping[str, Mapping[str, float]], finished: bool) -> str:
    """Return the range of the mean savings of several scenarios; empty unless each saves."""
    savings = [round(mean["value_percent"]) for mean in means.values()]
    if min(savings) <= 0:
        return ""
    span = " to ".join(map(str, sorted({min(savings), max(savings)})))
    so_far = "" if finished else ", so far"
    return (
        f"In {len(savings)} scenarios, being able to manoeuvre saves {span}% of the cost{so_far}."
    )


def savings_chart(means: Mapping[str, Mapping[str, float]]) -> Chart:
    """Return the mean savings of several scenarios side by side."""
    savings = [mean["value_percent"] for mean in means.values()]
    levels = [
        key.removesuffix("_from")
        for mean in means.values()
        for key in mean
        if key.endswith("_from")
    ]
    pairs = zip(levels, means.values(), strict=True)
    tips = [f"{saving_text(mean)}\n{_level_range_text(along, mean)}" for along, mean in pairs]
    usual = set(levels) == {"performance"} and not any(map(_is_low, means.values()))
    over = "the performance above 0.5" if usual else "the better levels"
    return Chart(
        "savings",
        "The value of reconfigurability in each scenario",
        Axis("Mean saving (% of the baseline's cost)", from_zero=True),
        Axis("", (len(means) - 0.4, -0.6), names=list(means)),
        [Layer("bars", savings, range(len(means)), MAIN, tips=tips)],
        f"Each mean is over {over} that both sides of its scenario reach.",
        "full",
    )
