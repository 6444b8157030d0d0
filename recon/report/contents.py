"""The contents of a report: its chapters, its numbered designs, and those selected at first."""

from collections.abc import Sequence
from typing import NamedTuple

from recon.argument_names import argument
from recon.errors import InputError, warn
from recon.report import words
from recon.report.chapter import Chapter
from recon.report.charts import Chart
from recon.report.series import DesignEntry


class Contents(NamedTuple):
    """A report before it is laid out."""

    chapters: list[Chapter]
    # The design that each chapter shows first, if it has any.
    chosen: dict[Chapter, DesignEntry]
    # Remarks on runs that are in no chapter.
    remarks: list[str]
    # The warnings printed while the report was made, apart from those of the runs themselves.
    warnings: Sequence[str] = ()

    @property
    def headline(self) -> str:
        """One sentence for the whole report."""
        first, *others = self.chapters
        return first.joint_headline(self.chapters) if others else first.answer().headline

    def stated(self, key: str) -> str | None:
        """Return the title or the question, if the chapters that have one agree on it."""
        texts = {getattr(chapter.settings, key) for chapter in self.chapters} - {None}
        return texts.pop() if len(texts) == 1 else None

    def overview_charts(self) -> list[Chart]:
        """Return the charts that compare the chapters."""
        return self.chapters[0].joint_charts(self.chapters)


def contents_of(chapters: list[Chapter], remarks: list[str], design: int | None) -> Contents:
    """Number the designs, and choose the one that each chapter shows first."""
    entries = [(chapter, entry) for chapter in chapters for entry in chapter.numbered]
    for number, (_, entry) in enumerate(entries, 1):
        entry.number = number
    chosen = {chapter: chapter.suggested for chapter in chapters if chapter.entries}
    if design is not None:
        if not 1 <= design <= len(entries):
            count = words.count(len(entries), "design")
            raise InputError(f"{argument('design')} {design}: the report has {count}")
        chapter, entry = entries[design - 1]
        if chapter.is_shown(entry):
            chosen[chapter] = entry
        else:
            warn(
                f"{argument('design')} {design} never sees anything, or misses a requirement, so "
                "the report leaves it out"
            )
    return Contents(chapters, chosen, remarks)
