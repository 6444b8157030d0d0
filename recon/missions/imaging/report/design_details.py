"""One design's columns, in a few lines and in full."""

import re
from collections.abc import Mapping
from typing import Any

from recon.engine.figures import group_of
from recon.missions.imaging.job.layers import PROVIDERS, owns_nothing, split_launch_name
from recon.missions.imaging.job.objectives import SCREENED_COLUMNS, is_simulated
from recon.missions.imaging.report import design_summary
from recon.missions.imaging.report.launches import launch_facts
from recon.report import words
from recon.report.glossary import Facts, Glossary

_MASSES = ("dry_mass_kg", "propellant_kg", "wet_mass_kg", "propulsion_fraction", "stowed_volume_m3")


def summary_of(row: Mapping[str, Any], glossary: Glossary) -> list[str]:
    """Return the few lines of a design's tooltip."""
    text = {column: glossary.quantity(column, cell) for column, cell in row.items()}
    hardware = [
        f"{words.count(row['satellites'], 'satellite')} at "
        f"{design_summary.orbits_text(row, glossary)}",
        f"{text['wet_mass_kg']} each, with {text['total_dv_mps']} of delta-v",
    ]
    return [
        f"Performance {text['performance']} for {text['cost_musd']}",
        *(
            [design_summary.service_text(row, glossary).capitalize()]
            if design_summary.is_fully_scored(row)
            else []
        ),
        *hardware * (not owns_nothing(row)),
        row.get("description") or f"Launches: {row['launch_vehicles']}",
    ]


def facts_of(row: Mapping[str, Any], glossary: Glossary) -> dict[str, Facts]:
    """Return all columns, under headings."""
    columns = list(row)
    own_heading = ["aperture_m", "reconfiguration_dv_mps", "decision_weight"]
    layout = [
        name
        for name in columns[: columns.index("feasible")]
        # An asymmetric pattern has two of these for each satellite; its chart shows them.
        if name
        not in (
            "architecture",
            "pattern",
            "altitude_km",
            PROVIDERS,
            *SCREENED_COLUMNS,
            *own_heading,
        )
        and not is_simulated(name)
        and not re.search(r"_\d", name)
        and not split_launch_name(name)[0]
    ]
    pattern = [("Pattern", glossary.title(row["pattern"]))] if "pattern" in row else []
    performance = glossary.facts(row, ["performance"])
    if words.is_number(row["performance_low"] + row["performance_high"]):
        performance.append(("Confidence interval", _interval_text("performance", row, glossary)))
    delta_v = glossary.facts(row, [name for name in columns if name.endswith("_dv_mps")])
    if owns_nothing(row):
        row = {
            name: cell
            for name, cell in row.items()
            if cell or is_simulated(name) or name == "cost_musd"
        }
    facts = {
        "Performance and cost": performance
        + glossary.facts(row, [name for name in columns if name.endswith("_musd")])
        + glossary.facts(
            row, ["images_bought", "launch_vehicles", "description", "last_arrival_days"]
        ),
        "What an event gets": _service_facts(row, glossary, ""),
        **{
            f"What an event of the class {name} gets": _service_facts(row, glossary, name)
            for name in filter(None, map(group_of, columns))
        },
    }
    of_hardware = {
        "Launches": launch_facts(row, glossary),
        "Orbits": pattern + glossary.facts(row, ["satellites", "global_altitude_km", *layout]),
        "Each satellite": glossary.facts(
            row, ["aperture_m", *_MASSES, "decision_weight", "disposal_years"]
        ),
        "Delta-v": [(label.removesuffix(" delta-v"), text) for label, text in delta_v],
    }
    facts |= {} if owns_nothing(row) else of_hardware
    return {heading: lines for heading, lines in facts.items() if lines}


def _service_facts(row: Mapping[str, Any], glossary: Glossary, event_class: str) -> Facts:
    """Return one class's figures with their intervals; or all events', but for the performance."""
    facts = []
    for name in (column for column in row if group_of(column) == event_class):
        if is_simulated(name) and name != "performance" and f"{name}_low" in row:
            has_width = row[f"{name}_low"] < row[f"{name}_high"]
            interval = f" ({_interval_text(name, row, glossary)})" * has_width
            title = glossary.title(name.removeprefix(f"{event_class}."))
            facts.append((title, glossary.quantity(name, row[name]) + interval))
    return facts


def _interval_text(name: str, row: Mapping[str, Any], glossary: Glossary) -> str:
    return " to ".join(glossary.cell(name, row[f"{name}_{end}"]) for end in ("low", "high"))
