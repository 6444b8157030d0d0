"""From runs to what their report holds: chapters, numbered designs, and those shown first."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from recon.errors import InputError
from recon.report import imaging, words
from recon.report.chapter import Chapter, Entry
from recon.report.charts import MAIN, Axis, Chart, Layer
from recon.report.coverage import RegionalChapter, SingleTargetChapter
from recon.report.saving import saving_text
from recon.report.sources import Source
from recon.report.staged import StagedChapter

_CHAPTERS: dict[str, type[Chapter]] = {
    "single_orbit": RegionalChapter,
    "string_of_pearls": RegionalChapter,
    "regional_walker": RegionalChapter,
    "single_target": SingleTargetChapter,
    "staged_deployment": StagedChapter,
}


class Contents(NamedTuple):
    """A report before it is laid out."""

    chapters: list[Chapter]
    # The design that each chapter opens on, unless it has none.
    chosen: dict[Chapter, Entry]
    # On runs that are in no chapter.
    remarks: list[str]


def contents_of(sources: Sequence[Source], remarks: list[str], design: int | None) -> Contents:
    """Give each imaging scenario a chapter, and each other run."""
    imagers = [source for source in sources if source.architecture in imaging.ARCHITECTURES]
    groups = imaging.by_scenario(imagers)
    chapters: list[Chapter] = [imaging.ImagingChapter(group, groups[0][0]) for group in groups]
    for source in sources:
        if source not in imagers:
            chapters.append(_CHAPTERS.get(source.architecture, Chapter)([source]))
    entries = [(chapter, entry) for chapter in chapters for entry in chapter.entries]
    for number, (_, entry) in enumerate(entries, 1):
        entry.number = number
    chosen = {chapter: chapter.suggested for chapter in chapters if chapter.entries}
    if design is not None:
        if not 1 <= design <= len(entries):
            raise InputError(
                f"--design {design}: the report has {words.count(len(entries), 'design')}"
            )
        chosen.update([entries[design - 1]])
    return Contents(chapters, chosen, remarks)


def label_of(chapter: Chapter) -> str:
    """Return what tells a chapter from the others: the name of its run, or what its runs share."""
    names = [source.name for source in chapter.sources]
    if len(names) == 1:
        return names[0]
    # Whole words only, each with the sign that follows it.
    words_of = (re.findall(r"[^_./ ]*[_./ ]", name) for name in names)
    alike = itertools.takewhile(lambda same: len(set(same)) == 1, zip(*words_of, strict=False))
    shared = "".join(same[0] for same in alike)[:-1]
    return f"{shared} ({len(names)} runs)" if shared else words.listing(names, 3)


def _means(chapters: Sequence[Chapter]) -> list[tuple[str, dict[str, float]]]:
    """Return the mean saving of each chapter that has one, with the chapter's name."""
    return [
        (f"{number}. {label_of(chapter)}", chapter.comparison.mean)
        for number, chapter in enumerate(chapters, 1)
        if isinstance(chapter, imaging.ImagingChapter)
        and chapter.comparison
        and chapter.comparison.mean
    ]


def headline_of(chapters: Sequence[Chapter]) -> str:
    """Return one sentence for the whole report."""
    if len(chapters) == 1:
        return chapters[0].answer().headline
    sources = [source for chapter in chapters for source in chapter.sources]
    savings = [round(mean["value_percent"]) for _, mean in _means(chapters)]
    if len(savings) < len(chapters) or min(savings) <= 0:
        return f"What {len(sources)} runs have found"
    span = " to ".join(map(str, sorted({min(savings), max(savings)})))
    so_far = ", so far" * any(source.data.front is None for source in sources)
    return (
        f"In {len(savings)} scenarios, being able to manoeuvre saves {span}% of the cost{so_far}."
    )


def overview_charts(chapters: Sequence[Chapter]) -> list[Chart]:
    """Return the savings of several scenarios side by side."""
    means = _means(chapters)
    if len(means) < 2:
        return []
    savings = [mean["value_percent"] for _, mean in means]
    span = "from a performance of {performance_from:.2f} to {performance_to:.2f}"
    tips = [f"{saving_text(mean)}\n{span.format(**mean)}" for _, mean in means]
    chart = Chart(
        "savings",
        "The value of reconfigurability in each scenario",
        Axis("Mean saving (% of the baseline's cost)", from_zero=True),
        Axis("", (len(means) - 0.4, -0.6), names=[name for name, _ in means]),
        [Layer("bars", savings, range(len(means)), MAIN, tips=tips)],
        "Each mean is over the performance above 0.5 that both sides of its scenario reach.",
        "full",
    )
    return [chart]
