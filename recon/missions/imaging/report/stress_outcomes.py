"""What becomes of a recommendation in each case of bad news, in figures and in words."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from recon.missions.imaging.analyses.stress import (
    AS_PLANNED,
    LATE_LAUNCH,
    LOSSES,
    LOST_LAUNCH,
    Case,
    Stressed,
    StressRows,
)
from recon.missions.imaging.job.objectives import is_simulated
from recon.missions.imaging.job.result_notes import sees_nothing
from recon.missions.imaging.report.criteria import NumberedRow, SelectionCriteria
from recon.missions.imaging.report.design_summary import requirement_text
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.report import words
from recon.report.glossary import Facts

_Rows = Mapping[int, Mapping[str, Any]]
_HALVINGS = 30
# By the last part of a key. A `{}` stands for the name of its platform, launcher or provider.
_TITLES = {
    "unit_cost_musd": "Price of each {}",
    "development_cost_musd": "Development of {}",
    "cost_musd": "Price of {}",
    "min_cost_musd": "Least fare on {}",
    "cost_musd_per_kg": "Fare for a kg on {}",
    "launch_cost_musd": "Price of a launch",
    "operations_musd_per_year": "A year of operations",
    "operations_musd_per_satellite_year": "Operations for each satellite",
    "telescope_musd": "Cost factor of telescopes",
    "sscm_bus_musd": "Cost factor of small buses",
    "uscm_unit_musd": "Cost factor of large buses",
    "weibull_scale_years": "Time to a failure of {}",
    "mean_interval_days": "Days between events",
    "usd_per_scene": "Price of a scene from {}",
    "usd_per_km2": "Price of a km² from {}",
    "musd_per_year": "Yearly fee of {}",
    "accepted_fraction": "Share of orders that {} accepts",
    "lead_hours": "Lead time of {}",
    "delivery_hours": "Delivery time of {}",
    "cloud": "Share of cloud",
}


class Outcome(NamedTuple):
    """Which design a case selects, if any, and what it does to the one selected as planned."""

    winner: int | None
    is_feasible: bool
    is_affordable: bool


class StressOutcomes:
    """Judges the rows of some designs by the criteria of a report."""

    def __init__(
        self,
        criteria: SelectionCriteria,
        designs: Mapping[int, Stressed],
        rows: StressRows,
        stored: _Rows,
    ) -> None:
        """`stored` may hold the designs' figures from their run, which rest on more decks.

        Each case then only says by how much those change.
        """
        self.criteria, self._designs = criteria, designs
        self._late_days = next(iter(designs.values())).problem.job.reliability.late_days
        self._glossary = GLOSSARY._replace(limits=criteria.limits)
        needs = [need.column for need in criteria.requirements]
        judged = [name for name in dict.fromkeys([*needs, criteria.goal]) if is_simulated(name)]
        # The figures that are judged. The first says most of a design's service.
        self.judged = judged
        self._columns = list(dict.fromkeys([*needs, *judged, criteria.price, "cost_musd"]))
        self.rows = {
            case: {
                number: row
                | {
                    name: row[name] - rows[AS_PLANNED][number][name] + stored[number][name]
                    for name in judged
                    # A design without images has none on any further deck.
                    if name in stored.get(number, ()) and not sees_nothing(row)
                }
                for number, row in own.items()
            }
            for case, own in rows.items()
        }
        # The design that is recommended as planned.
        self.pick = self._winner(self.rows[AS_PLANNED])

    def _is_feasible(self, row: Mapping[str, Any]) -> bool:
        broken = (name for name in row["violations"].split() if not name.startswith("requirements"))
        return not (any(broken) or self.criteria.unmet(row) or sees_nothing(row))

    def _winner(self, rows: _Rows) -> int | None:
        feasible = [NumberedRow(*pair) for pair in rows.items() if self._is_feasible(pair[1])]
        return self.criteria.pick(feasible).number if feasible and self.criteria.decides else None

    def _outcome_of(self, rows: _Rows) -> Outcome:
        if self.pick is None:
            return Outcome(self._winner(rows), False, False)
        own = NumberedRow(self.pick, rows[self.pick])
        return Outcome(self._winner(rows), self._is_feasible(own.row), self.criteria.affords(own))

    @functools.cached_property
    def outcomes(self) -> dict[Case, Outcome]:
        """The outcome of each case."""
        return {case: self._outcome_of(own) for case, own in self.rows.items()}

    def changes_decision(self, case: Case) -> bool:
        """Return whether a case has another outcome than the plan."""
        return self.pick is not None and self.outcomes[case] != self.outcomes[AS_PLANNED]

    def break_even(self, case: Case) -> float | None:
        """Return the value in a range at which the outcome changes, if figures change evenly."""
        if case.usual is None or not self.changes_decision(case):
            return None
        same, other = 0.0, 1.0
        for _ in range(_HALVINGS):
            share = (same + other) / 2
            is_same = self._outcome_of(self._between(case, share)) == self.outcomes[AS_PLANNED]
            same, other = (share, other) if is_same else (same, share)
        # A limit of the model is kept or broken, and has no figure to interpolate.
        return case.usual + other * (case.value - case.usual) if other < 1 else None

    def _between(self, case: Case, share: float) -> _Rows:
        return {
            number: row
            | {
                name: row[name] + share * (self.rows[case][number][name] - row[name])
                for name in self._columns
                if words.is_number(row.get(name))
            }
            for number, row in self.rows[AS_PLANNED].items()
        }

    def title(self, case: Case) -> str:
        """Return what a case is about, without the end of its range or the number of its launch."""
        if case.usual is None:
            late = f"A launch late by {self._late_days:g} days"
            return {
                LATE_LAUNCH: late,
                LOST_LAUNCH: "A launch lost",
                LOSSES: "The worst satellite lost"
                if case.value == 1
                else "One more satellite lost",
            }[case.key]
        table, _, name = case.key.rpartition(".")
        for prefix in ("platforms.", "launch.vehicles.", "launch.rideshares.", "providers."):
            table = table.removeprefix(prefix)
        if name not in _TITLES or case.key.startswith("events.classes."):
            return case.key
        return _TITLES[name].format("a satellite" if table == "reliability" else table)

    def facts(self) -> Facts:
        """Say how often the recommendation holds, and what happens in the other cases."""
        if (pick := self.pick) is None:
            return []
        changing, planned = list(filter(self.changes_decision, self.rows)), self.rows[AS_PLANNED]
        # The price of a launcher that it does not use is no test of a design.
        holding = sum(
            any(own[pick].get(name) != planned[pick].get(name) for name in self._columns)
            for case, own in self.rows.items()
            if case not in changing
        )
        cases = words.count(holding + len(changing), "case")
        text = f"The choice holds in {holding} of the {cases} that bear on it."
        groups: dict[tuple[str, float | None], list[Case]] = {}
        for case in changing:
            groups.setdefault((case.key, None if case.usual is None else case.value), []).append(
                case
            )
        lines = [self._line(pick, first, others) for first, *others in groups.values()]
        return [(f"Design {pick}", text + self._worst_service_text(pick)), *lines]

    def _worst_service_text(self, pick: int) -> str:
        """Say how low the service can fall. A need says so by itself, but a budget does not."""
        goal, sign = self.criteria.goal, 1 if self.criteria.more_is_better else -1
        case = min(self.rows, key=lambda case: sign * self.rows[case][pick][goal])
        if self.criteria.seeks_cheapest or case == AS_PLANNED:
            return ""
        before, after = (
            self._glossary.quantity(goal, self.rows[one][pick][goal]) for one in (AS_PLANNED, case)
        )
        label = self._label(pick, case)
        change = f"{self._glossary.phrase(goal)} goes from {before} to {after}"
        return f" At worst, its {change}: {label[0].lower()}{label[1:]}."

    def _label(self, pick: int, case: Case) -> str:
        if case.usual is not None:
            value, usual = (_value_text(case.key, one) for one in (case.value, case.usual))
            return f"{self.title(case)} at {value}, not {usual}"
        sizes = self._designs[pick].launch_sizes
        if case.key == LOSSES or case.value > len(sizes):
            return self.title(case)
        aboard = f"{sizes[int(case.value) - 1]} of its {words.count(sum(sizes), 'satellite')}"
        return f"{self.title(case).replace('A launch', f'Launch {case.value}')}, with {aboard}"

    def _line(self, pick: int, case: Case, alike: list[Case]) -> tuple[str, str]:
        """Return the line on one case. `alike` are the other launches that have the same fate."""
        text = self._outcome_text(pick, case)
        if numbers := words.listing(str(other.value) for other in alike):
            text += f" Launch{'es' * (len(alike) > 1)} {numbers} would change the outcome too."
        if (value := self.break_even(case)) is not None:
            text += (
                f" The break-even value is about {_value_text(case.key, float(f'{value:.3g}'))}."
            )
        if case.key.startswith("events."):
            text += " This case has events of its own, so chance has a part in it."
        return self._label(pick, case), text

    def _outcome_text(self, pick: int, case: Case) -> str:
        winner, is_feasible, is_affordable = self.outcomes[case]
        rows, sentences = self.rows[case], []
        if sees_nothing(rows[pick]):
            sentences.append("It then takes no image that counts.")
        elif unmet := self.criteria.unmet(rows[pick]):
            misses = (requirement_text(need, rows[pick], self._glossary) for need in unmet)
            sentences += ["It misses the need.", *misses]
        elif not is_feasible:
            sentences.append(f"It breaks the limit {rows[pick]['violations']}.")
        if is_affordable != self.outcomes[AS_PLANNED].is_affordable:
            side = "within" if is_affordable else "above"
            sentences.append(f"It is {side} the budget, at {self._price_text(rows[pick])}.")
        if winner is None and len(rows) > 1:
            sentences.append("No other design tried will do.")
        elif winner is not None and winner != pick:
            beyond = not self.criteria.affords(NumberedRow(winner, rows[winner]))
            price = self._price_text(rows[winner]) + ", which is above the budget" * beyond
            sentences.append(f"Design {winner} wins, at {price}.")
        return " ".join(sentences)

    def _price_text(self, row: Mapping[str, Any]) -> str:
        return self.criteria.price_text(
            self._glossary.quantity(self.criteria.price, row[self.criteria.price])
        )


def _value_text(key: str, value: float) -> str:
    """Return a key's value with the unit that its name has."""
    name = key.rpartition(".")[2]
    if "musd" in name:
        return GLOSSARY.limit("cost_musd", value)
    if name.startswith("usd"):
        return f"${words.exact(value)}"
    return f"{value:g}" if "_per_" in name else GLOSSARY.limit(name, value)
