"""The report's "Buy or own?": the best of owning, of buying and of both, on one chart."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.engine.figures import figure_of
from recon.files.tables import Row
from recon.missions.imaging.analyses.buy_or_own import break_even, further_rows
from recon.missions.imaging.job.layers import PROVIDERS, owns_nothing
from recon.missions.imaging.job.objectives import is_simulated
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.report.criteria import SelectionCriteria, cost_of
from recon.missions.imaging.report.design_summary import fleet_text
from recon.missions.imaging.report.grouping import job_of
from recon.missions.imaging.report.hardware import buying_text
from recon.report import words
from recon.report.charts import STYLES, Chart, Layer, level
from recon.report.decision import FurtherSection
from recon.report.glossary import Facts, Glossary
from recon.report.series import DesignEntry
from recon.report.source import ReportRun

OWNING, BUYING, BOTH = "Owning alone", "Buying alone", "Owning and buying"
# The wait that is compared, unless a requirement or the goal is one: the first that a job has.
_WAITS = ("mapped_delivery_hours", "mapped_hours", "delivery_hours", "first_image_hours")
_TIE = 1e-9


class Candidate(NamedTuple):
    """A design's figures and its run. Only the designs of a front have a number."""

    row: Mapping[str, Any]
    source: ReportRun
    number: int | None = None

    @property
    def kind(self) -> str:
        """Whether it owns, buys or does both."""
        return BUYING if owns_nothing(self.row) else BOTH if self.row[PROVIDERS] else OWNING


def buy_or_own_section(
    criteria: SelectionCriteria,
    sources: Sequence[ReportRun],
    entries: Sequence[DesignEntry],
    pick: DesignEntry | None,
) -> FurtherSection | None:
    """Compare the three kinds of design, if the runs have several. `pick` is the recommended."""
    sources = [one for one in sources if job_of(one).providers and one.problem and one.final]
    if not sources:
        return None
    candidates = _candidates(criteria, sources, entries)
    if len({one.kind for one in candidates}) < 2:
        return None
    recommended = next((one for one in candidates if pick and one.number == pick.number), None)
    comparison = _Comparison(criteria, sources[0].glossary, candidates, recommended)
    futures = words.count(len(sources[0].data.final_decks), "future")
    method = (
        f"{buying_text(job_of(sources[0]))} Only the recommended design was searched for in full. "
        f"The others are the best of their kind that the search came across, scored on {futures}, "
        "so better ones may exist. To search one kind alone, set variables.providers = "
        '"none", or variables.owns_satellites.'
    )
    return FurtherSection("Buy or own?", [comparison.chart()], comparison.facts(), method)


def _problem_of(source: ReportRun) -> Imaging:
    assert isinstance(source.problem, Imaging)
    return source.problem


def _candidates(
    criteria: SelectionCriteria, sources: Sequence[ReportRun], entries: Sequence[DesignEntry]
) -> list[Candidate]:
    """Return the fronts' designs and some further ones, each once, that can be built."""
    found: dict[str, Candidate] = {}
    for source in sources:
        problem = _problem_of(source)
        own = [one for one in entries if one.source is source]
        owned = [one for one in own if not owns_nothing(one.row)]
        further = further_rows(problem, source.data, criteria.pick(owned).design if owned else None)
        numbered = [Candidate(one.row, source, one.number) for one in own]
        for one in (*numbered, *(Candidate(row, source) for row in further)):
            design = problem.to_row(problem.from_row(Row(source.name, dict(one.row))))
            if all(name.startswith("requirements") for name in one.row["violations"].split()):
                found.setdefault(repr(design[PROVIDERS] if one.kind == BUYING else design), one)
    return list(found.values())


class _Comparison:
    def __init__(
        self,
        criteria: SelectionCriteria,
        glossary: Glossary,
        candidates: Sequence[Candidate],
        recommended: Candidate | None,
    ) -> None:
        self._criteria, self._glossary, self._recommended = criteria, glossary, recommended
        needs = [need for need in criteria.requirements if is_simulated(need.column)]
        self._need = needs[0] if needs else None
        self._figure = self._need.column if self._need else criteria.goal
        more_is_better = self._need.end == "min" if self._need else criteria.more_is_better
        self._sign = -1 if more_is_better else 1
        judged = [figure_of(name) for name in (*(need.column for need in needs), criteria.goal)]
        self._wait = next(
            name
            for name in (*judged, *_WAITS)
            if glossary.unit(name) == "h" and name in candidates[0].row
        )
        by_kind = {k: [one for one in candidates if one.kind == k] for k in (BUYING, OWNING, BOTH)}
        self._by_kind = {kind: own for kind, own in by_kind.items() if own}
        self._best = {kind: self._choose(own) for kind, own in self._by_kind.items()}

    def _shortcoming(self, one: Candidate) -> float:
        return self._sign * one.row[self._figure]

    def _choose(self, candidates: Sequence[Candidate]) -> Candidate:
        """Return the design that is or would be recommended or, if none will do, that serves best.

        Without a need or a budget, the recommended design's cost takes the place of a budget.
        """
        criteria, recommended = self._criteria, self._recommended
        if recommended and any(one is recommended for one in candidates):
            return recommended
        if recommended and not criteria.decides:
            criteria = criteria._replace(budget_musd=recommended.row[criteria.price] or _TIE)
        if criteria.decides and (own := [c for c in candidates if not criteria.unmet(c.row)]):
            return criteria.pick(own)
        return min(
            candidates, key=lambda c: (self._shortcoming(c), c.row["missed_fraction"], cost_of(c))
        )

    def chart(self) -> Chart:
        """Return each kind's designs that no other of that kind beats, and the need."""
        layers, costliest = [], 0.0
        for (kind, own), style in zip(self._by_kind.items(), STYLES, strict=False):
            shown = [one for one in own if one is self._best[kind] or not self._is_beaten(one, own)]
            shown.sort(key=cost_of)
            x, y = [cost_of(one) for one in shown], [one.row[self._figure] for one in shown]
            sizes = [12.0 if one is self._best[kind] else 7.0 for one in shown]
            tips = [self._text(one).replace(": ", "\n") for one in shown]
            layers += [Layer("line", x, y, style, size=1.0, opacity=0.5)]
            layers += [Layer("points", x, y, style, kind, sizes, tips=tips)]
            costliest = max(costliest, *x)
        need = [level(self._need.limit, 0, costliest, "The need")] if self._need else []
        return Chart(
            "buy-or-own",
            "Owning, buying and both",
            self._glossary.axis("cost_musd", from_zero=True),
            self._glossary.axis(self._figure, from_zero=True),
            [*need, *layers],
            "The large mark of each kind is the design that is described below.",
            "full",
        )

    def _is_beaten(self, one: Candidate, others: Sequence[Candidate]) -> bool:
        return any(
            cost_of(other) <= cost_of(one) and self._shortcoming(other) < self._shortcoming(one)
            for other in others
        )

    def _text(self, one: Candidate) -> str:
        glossary, row = self._glossary, one.row
        what = (f"Design {one.number}, " if one.number else "") + fleet_text(row)
        figures = (
            f"the {glossary.phrase(name)} is {glossary.quantity(name, row[name])}"
            for name in dict.fromkeys([self._figure, self._wait])
        )
        what += f": {glossary.quantity('cost_musd', cost_of(one))}"
        failings = words.listing(self._criteria.failings(row))
        sentences = filter(None, [what, words.listing(figures), failings and f"it {failings}"])
        return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences)

    def facts(self) -> Facts:
        """Describe the best of each kind, what owning adds, and from when it is cheaper."""
        facts = [(kind, self._text(one)) for kind, one in self._best.items()]
        if BUYING in self._best:
            facts.append(("What owning adds", self._gain_text()))
        if {BUYING, OWNING} <= self._best.keys():
            facts.append(("When owning is cheaper", " ".join(self._break_even_sentences())))
        return facts

    def _gain_text(self) -> str:
        """Compare buying alone with a chosen design that has satellites: a sooner one, if any."""
        buyer, glossary, wait = self._best[BUYING], self._glossary, self._wait
        owners = [one for kind, one in self._best.items() if kind != BUYING]
        # The low end of the buyer's interval allows for sampling. One deck gives none.
        to_beat = np.fmin(buyer.row[wait], buyer.row[f"{wait}_low"]) - _TIE
        owner = self._choose([one for one in owners if one.row[wait] < to_beat] or owners)
        before, after = (glossary.quantity(wait, one.row[wait]) for one in (buyer, owner))
        hours, musd = buyer.row[wait] - owner.row[wait], cost_of(owner) - cost_of(buyer)
        price = f"{words.money(abs(musd))} {'more' if musd > 0 else 'less'}"
        kind = owner.kind.lower()
        waits = f"The wait is {before} by buying alone, and {after} by {kind}."
        if owner.row[wait] >= to_beat:
            return f"No time that sampling can show, for {price}. {waits}"
        if buyer.row[wait] >= 24 * job_of(buyer.source).events.longest_days - _TIE:
            return (
                "Bought images alone come too late or not at all. "
                f"By {kind} the wait is {after}, for {price}."
            )
        each = f", or {words.money(musd / hours)} for each hour" * (musd > 0)
        return f"It is {glossary.quantity(wait, hours)} sooner, for {price}{each}. {waits}"

    def _break_even_sentences(self) -> Iterator[str]:
        buyer, owner = self._best[BUYING], self._best[OWNING]
        if not buyer.row["images_bought"]:
            yield "There is nothing to compare with, since the providers deliver no image."
            return
        as_good = [
            c for c in self._by_kind[OWNING] if self._shortcoming(c) <= self._shortcoming(buyer)
        ]
        if as_good and not self._need:
            owner = min(as_good, key=cost_of)
            yield f"To serve as well as buying does, owning takes {words.money(cost_of(owner))}."
        problem = _problem_of(buyer.source)
        design = problem.sourcing.buying_only(buyer.row[PROVIDERS])
        decks = buyer.source.data.final_decks
        if not (even := break_even(problem, design, cost_of(buyer), cost_of(owner), decks)):
            when = "Always" if cost_of(owner) < cost_of(buyer) else "Never"
            yield f"{when}, since what is paid for images does not grow with the events."
        elif not even.events_per_year:
            yield "Always, since the providers' fees alone cost more."
        else:
            rounded = float(np.format_float_positional(even.events_per_year, 2, fractional=False))
            yield (
                f"Owning is cheaper above about {words.number(rounded)} events a year, where the "
                f"job has {words.number(even.usual_events_per_year)}. That compares the costs "
                "alone, and does not check that the satellites could serve so many."
            )
        for one in (buyer, owner):
            if self._criteria.unmet(one.row):
                yield f"{one.kind} misses the requirements, whatever it costs."
