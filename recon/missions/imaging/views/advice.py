"""Which design to buy for the stated budget or requirements, and which others to weigh."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from recon.engine.figures import figure_of
from recon.engine.requirements import requirements_of
from recon.missions.imaging.analyses.scenarios import sensor_in
from recon.missions.imaging.goals import is_simulated
from recon.missions.imaging.readings import dollar_year_of
from recon.missions.imaging.views import plain
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.missions.imaging.views.grouping import (
    goals_of,
    kind_among,
    manoeuvres,
    mixes_sensors,
    unbeaten,
)
from recon.missions.imaging.views.saving import PERFORMANCE
from recon.report import words
from recon.report.chapter import Answer
from recon.report.decision import Caveat, Option
from recon.report.series import Exhibit
from recon.report.source import Source, stated

# What a cheaper and a dearer alternative cost, over the recommended design's cost.
_CHEAPER, _DEARER = 2 / 3, 1.5
# No price is known so well that less than this factor could decide.
_AS_CHEAP = 1.03
# A design that does about as well for this share of the cost is worth naming.
_BARGAIN = 0.9
# This share of a cost is still below it when rounded to three digits.
_JUST_UNDER = 0.99


class Wish(NamedTuple):
    """What a user has said of the design that they want."""

    # Whether any requirement asks for images. Then the cheapest design that meets them will do.
    demands: bool
    budget_musd: float | None
    most_satellites: float | None
    # The figure that money is spent on, and whether more of it is better.
    goal: str
    more_is_better: bool

    @classmethod
    def of(cls, sources: Sequence[Source]) -> "Wish":
        """Read it from the jobs of a chapter."""
        needs = requirements_of(sources[0].data.job)
        most = {need.column: need.limit for need in needs if need.end == "max"}
        goals = [pair for pair in goals_of(sources[0]).items() if is_simulated(pair[0])]
        budgets = filter(None, [stated(sources, "budget_musd"), most.get("cost_musd")])
        return cls(
            any(is_simulated(figure_of(need.column)) for need in needs),
            min(budgets, default=None),
            most.get("satellites"),
            *(goals[0] if goals else ("performance", True)),
        )

    @property
    def decides(self) -> bool:
        """Whether it is enough to single out a design."""
        return bool(self.demands or self.budget_musd or self.most_satellites)

    def best(self, exhibits: Sequence[Exhibit]) -> Exhibit:
        """Return the best design in the goal, and the cheaper among equals."""
        sign = -1 if self.more_is_better else 1
        return min(exhibits, key=lambda one: (sign * one.row[self.goal], _cost(one)))

    def affords(self, exhibit: Exhibit) -> bool:
        """Return whether a design is within the budget."""
        return self.budget_musd is None or _cost(exhibit) <= self.budget_musd

    def pick(self, exhibits: Sequence[Exhibit]) -> Exhibit:
        """Return the design that serves it. If the budget buys none, that is the cheapest."""
        within = list(filter(self.affords, exhibits))
        return min(exhibits, key=_cost) if self.demands or not within else self.best(within)

    def limit_text(self) -> str:
        """Return `$150M`, `6 satellites` or both."""
        limits = [words.money(self.budget_musd)] if self.budget_musd else []
        if self.most_satellites:
            limits.append(words.count(self.most_satellites, "satellite"))
        return words.listing(limits)

    def reason(self, pick: Exhibit) -> str:
        """Say why a design is the one."""
        if not self.affords(pick):
            return "the cheapest, though above the budget"
        if self.demands:
            return "the cheapest that meets the requirements"
        if self.decides:
            return f"the best in {GLOSSARY.phrase(self.goal)} within {self.limit_text()}"
        return "a balance, as no budget is stated"

    def question(self, required: str) -> str:
        """Return the question of a user who has not written one."""
        if self.demands:
            return f"What is the cheapest constellation with {required}?"
        if self.decides:
            return f"What is the best constellation within {self.limit_text()}?"
        return "What does each budget buy?"


def _cost(exhibit: Exhibit) -> float:
    return exhibit.row["cost_musd"]


def budget_answer(wish: Wish, pick: Exhibit, sources: Sequence[Source]) -> Answer:
    """Return what a budget buys."""
    cost = words.money(_cost(pick))
    if not wish.affords(pick):
        return Answer(
            f"No design was found within {wish.limit_text()}: the cheapest costs {cost}.",
            f"It is design {pick.number}.",
        )
    sensor = f"{sensor_in(pick.source.data.job)} " * mixes_sensors(sources)
    fleet = words.count(pick.row["satellites"], f"{sensor}satellite")
    if len(set(map(manoeuvres, sources))) > 1:
        fleet += f" with{'out' * (not plain.moves(pick.row))} manoeuvres"
    return Answer(f"Within {wish.limit_text()}, the best buy is {fleet}, for {cost}.", "")


def summit_answer(
    pick: Exhibit, exhibits: Sequence[Exhibit], sources: Sequence[Source], step: float, apart: bool
) -> Answer:
    """Return the cheapest design within a step of the highest performance, for want of a budget.

    The fronts with and without manoeuvres are `apart` if they share no performance.
    """
    front = unbeaten(exhibits)
    highest, top_cost = front[-1].row["performance"], words.money(_cost(front[-1]))
    # The very last gain can cost several times as much as all the rest.
    best = next(one for one in front if one.row["performance"] >= highest - step)
    buys = f"buys a performance of {words.number(pick.row['performance'])}"
    buys += f" with design {pick.number}, which strikes a balance" * (len(exhibits) > 1)
    explanation = PERFORMANCE
    if described := best.row.get("description"):
        explanation = f"It is {described}. {explanation}"
    return Answer(
        f"A {kind_among(best.source, sources).lower()} design reaches a performance of "
        f"{words.number(best.row['performance'])} for {words.money(_cost(best))}.",
        explanation + " The fronts share no performance, so no saving can be given." * apart,
        [
            (words.number(highest), f"is the highest performance found, for {top_cost}"),
            (words.money(_cost(pick)), buys),
        ],
    )


def alternatives(
    wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit], baseline: Mapping[str, Any] | None
) -> list[Option]:
    """Return the recommended design, the like of it in each other kind, a cheaper and a dearer."""
    year = dollar_year_of(pick.source.data.job)
    roles: dict[Exhibit, str] = {}
    for role, exhibit in _contenders(wish, pick, exhibits):
        roles.setdefault(exhibit, role)
    choices: list[tuple[str, str, plain.Row]] = [
        (role, f"Design {one.number}: {plain.fleet_text(one)}", one.row)
        for one, role in roles.items()
    ]
    if baseline:
        alone = f"The {words.count(baseline['satellites'], 'satellite')} in orbit"
        choices.append(("Add nothing", alone, baseline))
    options = [
        Option(role, text, plain.ranked_tiles(row, year, wish.goal)) for role, text, row in choices
    ]
    return options if len(options) > 1 else []


def untried_savings(wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit]) -> list[Caveat]:
    """Say so if the cheapest design is wanted, but much of the search went to dearer ones."""
    dearest = max(map(_cost, exhibits))
    if not wish.demands or _cost(pick) > _BARGAIN * dearest:
        return []
    cap_musd = float(f"{_JUST_UNDER * _cost(pick):.3g}")
    text = (
        f"The search was spread over designs of up to {words.money(dearest)}. To look harder "
        f"below this one, start a new run with requirements.cost_musd.max = {cap_musd:g}."
    )
    return [Caveat("A cheaper one may exist", text)]


def close_calls(wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit]) -> list[Caveat]:
    """Say so if a far cheaper design, or one of another kind, serves about as well."""
    near = [
        (f"the {kind.lower()} design {rival.number}", rival)
        for kind, rival in _rivals(wish, pick, exhibits)
        if (
            _cost(rival) <= _AS_CHEAP * _cost(pick)
            if wish.demands
            else wish.affords(rival) and _ties(wish, pick, rival)
        )
    ][:1]
    if (bargain := _bargain(wish, pick, exhibits)) and bargain not in dict(near).values():
        near.append((f"design {bargain.number}", bargain))
    if not near:
        return []
    names = words.listing([f"{name} ({words.money(_cost(one))})" for name, one in near])
    how = "Under the requirements" if wish.demands else "Within the error of sampling"
    return [Caveat("A close call", f"{how}, {names} {'do' if near[1:] else 'does'} as well.")]


def _ties(wish: Wish, pick: Exhibit, other: Exhibit) -> bool:
    """Return whether a design's figure is within the recommended one's interval."""
    low, high = (pick.row.get(f"{wish.goal}_{end}", math.nan) for end in ("low", "high"))
    return low <= other.row[wish.goal] <= high


def _bargain(wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit]) -> Exhibit | None:
    """Return the cheapest design that ties with the recommended one, if it costs clearly less."""
    cheap = [one for one in exhibits if _cost(one) <= _BARGAIN * _cost(pick)]
    return min((one for one in cheap if _ties(wish, pick, one)), key=_cost, default=None)


def _rivals(wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit]) -> list[tuple[str, Exhibit]]:
    """Return what would be picked of each other architecture or sensor."""
    sources = list(dict.fromkeys(one.source for one in exhibits))
    kinds: dict[str, list[Exhibit]] = {}
    for one in exhibits:
        kinds.setdefault(kind_among(one.source, sources), []).append(one)
    del kinds[kind_among(pick.source, sources)]
    like = wish if wish.decides else wish._replace(budget_musd=_cost(pick))
    return [(kind, like.pick(own)) for kind, own in kinds.items()]


def _contenders(
    wish: Wish, pick: Exhibit, exhibits: Sequence[Exhibit]
) -> Iterator[tuple[str, Exhibit]]:
    yield "Recommended", pick
    yield from _rivals(wish, pick, exhibits)
    if bargain := _bargain(wish, pick, exhibits):
        yield "Nearly as good", bargain
    if cheaper := [one for one in exhibits if _cost(one) <= _CHEAPER * _cost(pick)]:
        yield "Spend less", wish.best(cheaper)
    dearer = wish.best([one for one in exhibits if _cost(one) <= _DEARER * _cost(pick)])
    if _cost(dearer) > _cost(pick):
        yield "Spend more", dearer
