"""What a racing search has shown of its answer, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from recon.engine.figures import figure_of, interval_columns
from recon.engine.requirements import Requirement
from recon.missions.imaging.job.objectives import is_simulated
from recon.report import words
from recon.report.glossary import Facts, Glossary

# As `engine.final_front` records them.
Findings = Mapping[str, Any]


def findings_facts(
    findings: Findings, requirements: Sequence[Requirement], glossary: Glossary
) -> Facts:
    """Return a line each on the answer, the cheaper plain plans and the nearest miss."""
    if "plain_plans" not in findings:
        return []
    needs = [need for need in requirements if is_simulated(need.column)]
    lines = {
        "The answer": _answer_text(findings, needs, glossary),
        "Plain plans": plain_plans_text(findings),
        "Nearest miss": _nearest_miss_text(findings, needs, glossary),
    }
    return [(label, text) for label, text in lines.items() if text]


def budget_text(findings: Findings, glossary: Glossary) -> str:
    """Say what a budget buys; empty if the search had none."""
    if not (bought := findings.get("bought")):
        return ""
    budget = glossary.limit("cost_musd", findings["budget"])
    design = (
        f"{words.satellites_bought(bought)}, for {glossary.quantity('cost_musd', bought['price'])}"
    )
    if bought["price"] > findings["budget"]:
        return f"No design was found within {budget}. The cheapest found is {design}."
    return f"Within {budget}, the best design found is {design}."


def plain_plans_text(findings: Findings) -> str:
    """Say what is known of the plain plans below the answer's price; empty if there are none."""
    if not (total := findings.get("plain_plans")):
        return ""
    failed, untested = findings["plain_failed"], findings["plain_untested"]
    kind = "cheaper plain plan" if findings["has_design"] else "plain plan"
    subject = f"None of the {total:,} {kind}s" if total > 1 else f"The one {kind}"
    if failed == total:
        return f"{subject} {'meets' if total > 1 else 'misses'} the need{_confidence(findings)}."
    parts = {
        f"shown to miss it{_confidence(findings)}": failed,
        "too near the limit to tell": total - failed - untested,
        "not tested before search.max_evaluations was reached": untested,
    }
    counts = "; ".join(
        f"{count:,} {'was' if count == 1 else 'were'} {text}"
        for text, count in parts.items()
        if count
    )
    return f"{subject} was {'not ' * (total == 1)}shown to meet the need: {counts}."


def _confidence(findings: Findings) -> str:
    """Return the clause on the confidence. Decks that are all alike need none."""
    level = findings["confidence"]
    return f", with {words.share(level)} confidence" if level else ""


def _answer_text(findings: Findings, needs: Sequence[Requirement], glossary: Glossary) -> str:
    if answer := findings["answer"]:
        return (
            f"The design for {glossary.quantity('cost_musd', answer['price'])} meets the need"
            f"{_confidence(findings)}. {_figures_text(answer, needs, glossary)}"
        )
    if not findings["has_design"]:
        return ""
    return (
        f"No design was shown to meet the need{_confidence(findings)}. Those listed meet it by "
        "their estimates alone."
    )


def _nearest_miss_text(findings: Findings, needs: Sequence[Requirement], glossary: Glossary) -> str:
    # Without any design, the closest ones are listed anyway.
    if not ((miss := findings["nearest_miss"]) and findings["has_design"]):
        return ""
    bought = words.satellites_bought(miss)
    text = (
        f"Of {words.count(findings['cheaper_designs'], 'cheaper design')} tried, the nearest is "
        f"{bought}, for {glossary.quantity('cost_musd', miss['price'])}. "
        f"{_figures_text(miss, needs, glossary)}"
    )
    if miss["is_undecided"]:
        text += " That is too near the limit to tell; a higher monte_carlo.max_decks may decide."
    return text


def _figures_text(test: Findings, needs: Sequence[Requirement], glossary: Glossary) -> str:
    """Return a sentence with a design's required figures and their intervals."""
    parts = []
    for figure in dict.fromkeys(figure_of(need.column) for need in needs):
        text = f"its {glossary.phrase(figure)} is {glossary.quantity(figure, test[figure])}"
        low, high = (test[end] for end in interval_columns(figure))
        if low < high:
            text += f" ({glossary.cell(figure, low)} to {glossary.quantity(figure, high)})"
        parts.append(text)
    lives = words.count(test["decks"], "fresh life", "fresh lives")
    return f"Over {lives}, {words.listing(parts, len(parts))}."
