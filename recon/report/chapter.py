"""A report's chapter on the runs that answer one question, in the form that suits any problem."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from recon.arrays import Floats
from recon.engine.requirements import Requirement
from recon.errors import WARNING
from recon.files.tables import cell_text, columns_of
from recon.report import words
from recon.report.charts import (
    MAIN,
    Axis,
    Chart,
    Layer,
    Style,
    band,
)
from recon.report.decision import (
    Caveat,
    FurtherSection,
    Option,
    Recommendation,
    convergence_caveats,
)
from recon.report.glossary import COMMON, Facts
from recon.report.search import progress_chart
from recon.report.series import DesignEntry, Series, entries_of
from recon.report.source import ReportRun, report_settings

_MAX_COLUMNS = 14
_MAX_TRENDS = 12
_MAX_PAIRS = 6


class Answer(NamedTuple):
    """The main result, which opens a chapter."""

    headline: str
    explanation: str
    # A few key figures, each as a value and its label.
    figures: Sequence[tuple[str, str]] = ()


class Chapter:
    """The generic chapter. Each mission subclasses it, to add its own text and charts."""

    # The limitations of the model, as sentences.
    limits: Sequence[str] = ()
    glossary = COMMON
    # Whether it comes before chapters of other kinds, and so gives the whole report its headline.
    leads = False
    # How its inputs differ from those of the report's first chapter.
    differences: Sequence[str] = ()

    def __init__(self, sources: Sequence[ReportRun]) -> None:
        self.sources, self.first = sources, sources[0]
        self.job, self.settings = self.first.job, report_settings(sources)
        self.glossary = self.first.glossary._replace(limits=self.stated_limits())
        for source in sources:
            source.glossary = self.glossary
        self.objectives = self.first.data.problem["objectives"]
        everything = self.make_series()
        # All designs, hidden ones too, so that their numbers match those of `recon front`.
        self.numbered = [entry for series in everything for entry in series.entries]
        self.series = [
            series._replace(entries=list(filter(self.is_shown, series.entries)))
            for series in everything
        ]
        self.entries = [entry for series in self.series for entry in series.entries]

    @classmethod
    def chapters_of(cls, sources: Sequence[ReportRun]) -> Sequence[Self]:
        """Return the chapters on a report's runs of this kind: by default, one for each."""
        return [cls([source]) for source in sources]

    def joint_headline(self, chapters: Sequence["Chapter"]) -> str:
        """Return the headline of a report of several chapters. Only the first chapter is asked."""
        return f"What {sum(len(chapter.sources) for chapter in chapters)} runs have found"

    def joint_charts(self, chapters: Sequence["Chapter"]) -> list[Chart]:
        """Return the charts that compare the chapters. Only the first chapter is asked."""
        return []

    @property
    def label(self) -> str:
        """A short name for the chapter: its run's name, or the common prefix of its runs' names."""
        names = [source.name for source in self.sources]
        if len(names) == 1:
            return names[0]
        # Compare whole words only, each with the separator that follows it.
        words_of = (re.findall(r"[^_./ ]*[_./ ]", name) for name in names)
        alike = itertools.takewhile(lambda same: len(set(same)) == 1, zip(*words_of, strict=False))
        shared = "".join(same[0] for same in alike)[:-1]
        return f"{shared} ({len(names)} runs)" if shared else words.listing(names, 3)

    def stated_limits(self) -> list[Requirement]:
        """Return the limits that the page states. No figure is rounded across one of them."""
        return []

    @property
    def conditions(self) -> Facts:
        """The requirements and the budget, which are shown above the answer."""
        return []

    @property
    def applies_budget(self) -> bool:
        """Whether `report.budget_musd` affects the answer."""
        return False

    def make_series(self) -> list[Series]:
        """Return the designs, grouped for the charts."""
        return [Series(self.first.name, MAIN, [self.first], entries_of(self.first))]

    def is_shown(self, entry: DesignEntry) -> bool:
        """Return whether to show a design. By default, all are shown."""
        return True

    def series_of(self, entry: DesignEntry) -> Series:
        """Return the series that holds a design."""
        return next(series for series in self.series if entry in series.entries)

    @property
    def subject(self) -> str:
        """What was designed, in a few words."""
        own = self.first.data.common.problem
        return own.name if own else self.glossary.title(self.first.architecture)

    @property
    def remarks(self) -> list[str]:
        """What the reader should know before trusting the answer."""
        remarks = [remark for one in self.sources for remark in (*one.remarks, *one.warnings)]
        if (budget_musd := self.settings.budget_musd) and not self.applies_budget:
            remarks.append(
                f"{WARNING}The budget of {self.glossary.limit('cost_musd', budget_musd)} has no "
                f"effect on {self.label}, as only imaging designs with all their figures are "
                "recommended by it."
            )
        return list(dict.fromkeys(remarks))

    @property
    def chart_notes(self) -> list[str]:
        """The remarks that only explain the charts, and so are not listed as caveats."""
        return []

    @property
    def question(self) -> str:
        """The question that the runs answer; by default `report.question`, or empty."""
        return self.settings.question or ""

    def caveats(self) -> list[Caveat]:
        """Return what could change the decision."""
        serious = [remark for remark in self.remarks if remark not in self.chart_notes]
        return [*map(self._as_caveat, serious), *convergence_caveats(self.sources)]

    def _as_caveat(self, remark: str) -> Caveat:
        """Label a warning with its runs, if it is not true of all."""
        names = [source.name for source in self.sources if remark in source.warnings]
        label = f"In {words.listing(names, 3)}" if 0 < len(names) < len(self.sources) else ""
        return Caveat(label, remark.removeprefix(WARNING))

    def recommendation(self) -> Recommendation | None:
        """Return the suggested design in plain terms, or None if the answer is enough."""
        return None

    def alternatives(self) -> list[Option]:
        """Return the rows of the table that compares the recommended design with a few others."""
        return []

    @functools.cached_property
    def sections(self) -> list[FurtherSection]:
        """The answers to further questions on the recommendation, which follow the lead charts."""
        return []

    def coverage_charts(self) -> list[Chart]:
        """Return coverage maps of the recommended design, unless `lead_charts` has them."""
        return []

    def candidates(self) -> Series:
        """Return the designs from which one is suggested."""
        return self.series[0]

    @functools.cached_property
    def suggested(self) -> DesignEntry:
        """The best design. With several objectives, it is the one nearest to the ideal point."""
        series = self.candidates()
        if len(self.objectives) == 1:
            return series.entries[-1]
        distance = np.zeros(len(series.entries))
        for objective in self.objectives:
            values = series.column(objective["name"])
            best = values.max() if objective["maximize"] else values.min()
            distance += ((values - best) / (np.ptp(values) or 1)) ** 2
        return series.entries[int(distance.argmin())]

    def answer(self) -> Answer:
        """Return the main result, or the reason why there is no design."""
        if self.entries:
            return self.design_answer()
        over = all(source.data.front is not None for source in self.sources)
        headline = (
            "No design was found that meets the constraints."
            if over
            else "There is no design to show yet."
        )
        return Answer(headline, " ".join(f"{s.name}: {s.why_no_design}" for s in self.sources))

    def design_answer(self) -> Answer:
        """Return the main result, given that there is at least one design."""
        row, names = self.suggested.row, [objective["name"] for objective in self.objectives]
        figures = [(self.glossary.quantity(n, row[n]), self.glossary.phrase(n)) for n in names[:4]]
        tried = (
            f"The search tried {words.count(len(self.first.data.search.evaluations), 'design')}."
        )
        if len(names) == 1 or len(self.entries) == 1:
            reached = words.listing(f"{label} {value}" for value, label in figures)
            return Answer(f"The best design found has {reached}.", tried, figures)
        traded = words.listing(self.glossary.phrase(name) for name in names)
        return Answer(
            f"{len(self.entries)} designs give the best trade between {traded}.",
            f"{tried} None of those shown can gain in one objective without losing in another. "
            f"Design {self.suggested.number} strikes a balance.",
            [(value, f"{label} of design {self.suggested.number}") for value, label in figures],
        )

    def lead_charts(self) -> list[Chart]:
        """Return the charts that follow the answer: the front, or else the search's progress."""
        names = [objective["name"] for objective in self.objectives]
        if len(names) == 1 or not self.entries:
            return progress_chart(self.series)
        pairs = list(itertools.combinations(names, 2))[:_MAX_PAIRS]
        return [
            self.front_chart(x, y, "front" if len(pairs) == 1 else f"front-{number}")
            for number, (y, x) in enumerate(pairs, 1)
        ]

    def findings(self) -> dict[str, Facts]:
        """Return further results by heading, which follow the lead charts."""
        return {}

    def front_chart(self, x: str, y: str, key: str = "front") -> Chart:
        """Return one objective against another, with the confidence interval of a simulated one."""
        back, front = [], []
        for series in self.series:
            xs, ys = series.column(x), series.column(y)
            if len(self.objectives) == 2:
                back.append(band(xs, *_interval_ends(series, y), series.style))
                across = band(ys, *_interval_ends(series, x), series.style)
                back.append(Layer("area", across.y, across.x, series.style, opacity=across.opacity))
                back.append(Layer("line", xs, ys, Style(series.style.colour), size=1.2))
            front.append(series.points(xs, ys, series.name if len(self.series) > 1 else ""))
        caption = "Each mark is a design."
        if any(layer.kind == "area" and np.size(layer.x) for layer in back):
            level = words.share(self.first.data.common.monte_carlo.confidence)
            caption += f" The band is its {level} confidence interval over the sampled futures."
        title = f"{self.glossary.title(y)} against {self.glossary.phrase(x)}"
        return Chart(
            key, title, self.glossary.axis(x), self.glossary.axis(y), back + front, caption
        )

    @property
    def _hidden(self) -> set[str]:
        """The columns not to show. A user's own problem may have an `architecture` to show."""
        return {"feasible", "violations", *["architecture"] * bool(self.first.architecture)}

    def columns(self) -> list[str]:
        """Return the columns of the table. The download has them all."""
        names = [objective["name"] for objective in self.objectives]
        hidden = self._hidden | {f"{name}_{end}" for name in names for end in ("low", "high")}
        rows = [entry.row for entry in self.entries]
        filled = [name for name in columns_of(rows) if any(cell_text(r.get(name)) for r in rows)]
        return [name for name in dict.fromkeys(names + filled) if name not in hidden][:_MAX_COLUMNS]

    def trend_columns(self) -> list[str]:
        """Return the columns that get a chart of how they change along the front."""
        if len(self.objectives) == 1:
            return []
        return [variable["name"] for variable in self.first.data.problem["variables"]]

    def trend_charts(self) -> list[Chart]:
        """Return how the designs change along the front (Legge Figure 6-6)."""
        along = self.objectives[0]["name"]
        charts: list[Chart] = []
        for column in self.trend_columns():
            cells = [entry.row.get(column) for entry in self.entries]
            if column == along or len({cell_text(cell) for cell in cells} - {""}) < 2:
                continue
            names = sorted({cell_text(cell) for cell in cells})
            if numeric := any(map(words.is_number, cells)):
                y = self.glossary.axis(column)
            else:
                y = Axis(self.glossary.title(column), (-0.5, len(names) - 0.5), names=names)
            layers = [
                series.points(
                    series.column(along),
                    series.column(column)
                    if numeric
                    else np.array([names.index(cell_text(e.row[column])) for e in series.entries]),
                    series.name if len(self.series) > 1 else "",
                    size=5.5,
                )
                for series in self.series
            ]
            # A user's column name may not be valid in a file name.
            name = column if re.fullmatch("[a-z][a-z0-9_]{0,40}", column) else len(charts) + 1
            key, title = f"trend-{name}", self.glossary.title(column)
            charts.append(Chart(key, title, self.glossary.axis(along), y, layers, width="third"))
        return charts[:_MAX_TRENDS]

    def summary(self, entry: DesignEntry) -> list[str]:
        """Return the lines of a design's tooltip."""
        return [
            f"{label}: {value}"
            for label, value in self.glossary.facts(entry.row, self.columns()[:8])
        ]

    def brief(self, entry: DesignEntry) -> str:
        """Return a design's objectives on one line, for the drop-down list of designs."""
        names = [objective["name"] for objective in self.objectives[:3]]
        return ", ".join(map(" ".join, self.glossary.facts(entry.row, names)))

    def facts(self, entry: DesignEntry) -> dict[str, Facts]:
        """Return all that is known of a design, under headings."""
        columns = [name for name in entry.row if name not in self._hidden]
        first = columns.index(self.objectives[0]["name"])
        variables = {variable["name"] for variable in entry.source.data.problem["variables"]}
        own = [name for place, name in enumerate(columns) if place < first or name in variables]
        return {
            "Design": self.glossary.facts(entry.row, own),
            "Results": self.glossary.facts(
                entry.row, [name for name in columns if name not in own]
            ),
        }

    def design_charts(self, entry: DesignEntry) -> list[Chart]:
        """Return the charts of one design."""
        return []

    def objectives_fact(self) -> tuple[str, str]:
        """Return the objectives as a label and a sentence."""
        goals = [
            ("most " if objective["maximize"] else "least ")
            + self.glossary.phrase(objective["name"])
            for objective in self.objectives
        ]
        return "Aim", f"The {words.listing(goals)}."

    def scenario(self) -> Facts:
        """Return the inputs of the runs, for the section on method and inputs."""
        own = self.first.data.common.problem
        parameters = own.parameters if own else {}
        given = [
            (self.glossary.heading(name), str(value)[:200]) for name, value in parameters.items()
        ]
        return [self.objectives_fact(), *given, *self.sampling_facts()]

    def sampling_facts(self) -> Facts:
        """Return the line on Monte Carlo sampling: how many decks, and which statistic."""
        if not (decks := len(self.first.data.final_decks)):
            return []
        if decks == 1:
            return [("Futures", "The figures are those of one future, so they have no interval.")]
        sampling = self.first.data.common.monte_carlo
        statistic: str = sampling.statistic
        if statistic == "percentile":
            statistic = f"percentile {sampling.percentile:g}"
        over = "over all events of" if statistic == "pooled" else f"the {statistic} over"
        usual = len(self.first.data.decks)
        tried = f"{usual:,}"
        if extra := len(self.first.data.extra_decks):
            tried = f"as many as it took to judge it, up to {usual + extra:,}"
        text = (
            f"The search tried each design on {tried}. The figures here are {over} "
            f"{words.count(decks, 'fresh one')}."
        )
        if (answer := self.first.scores.findings.get("answer")) and answer["decks"] > decks:
            text += f" Those of the cheapest design are over {answer['decks']:,}."
        return [("Futures", text)] if self.first.final else []


def _interval_ends(series: Series, column: str) -> tuple[Floats, Floats]:
    return series.column(f"{column}_low"), series.column(f"{column}_high")


CONCEPT_STUDY = "This is a concept study: orbits are circular, around a sphere without terrain."
