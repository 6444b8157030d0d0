"""One design's columns, in a few lines and in full."""

import re
from collections.abc import Mapping
from typing import Any

from recon.missions.imaging.goals import SCREENED_COLUMNS, is_simulated
from recon.missions.imaging.views import needs, plain
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.report import words
from recon.report.glossary import Facts

_MASSES = ("dry_mass_kg", "propellant_kg", "wet_mass_kg", "propulsion_fraction", "stowed_volume_m3")


def summary_of(row: Mapping[str, Any]) -> list[str]:
    """Return a few lines, for when the design is pointed at."""
    text = {column: GLOSSARY.quantity(column, cell) for column, cell in row.items()}
    return [
        f"Performance {text['performance']} for {text['cost_musd']}",
        *([needs.service_text(row).capitalize()] if "images_per_day" in row else []),
        f"{words.count(row['satellites'], 'satellite')} at {plain.orbits_text(row)}",
        f"{text['wet_mass_kg']} each, with {text['total_dv_mps']} of delta-v",
        row.get("description") or f"Launches: {row['launch_vehicles']}",
    ]


def facts_of(row: Mapping[str, Any]) -> dict[str, Facts]:
    """Return all columns, under headings."""
    columns = list(row)
    steering = ["aperture_m", "reconfiguration_dv_mps", "decision_weight"]
    layout = [
        name
        for name in columns[: columns.index("feasible")]
        # An asymmetric pattern has two of these for each satellite; its chart shows them.
        if name not in ("architecture", "pattern", "altitude_km", *SCREENED_COLUMNS, *steering)
        and not is_simulated(name)
        and not re.search(r"_\d", name)
    ]
    pattern = [("Pattern", GLOSSARY.title(row["pattern"]))] if "pattern" in row else []
    performance = GLOSSARY.facts(row, ["performance"])
    if words.is_number(row["performance_low"] + row["performance_high"]):
        ends = (words.number(row[f"performance_{end}"]) for end in ("low", "high"))
        performance.append(("Confidence interval", " to ".join(ends)))
    delta_v = GLOSSARY.facts(row, [name for name in columns if name.endswith("_dv_mps")])
    facts = {
        "Performance and cost": performance
        + GLOSSARY.facts(row, [name for name in columns if name.endswith("_musd")])
        + GLOSSARY.facts(row, ["launch_vehicles", "description", "last_arrival_days"]),
        "What an event gets": needs.service_facts(row),
        "Orbits": pattern + GLOSSARY.facts(row, ["satellites", "global_altitude_km", *layout]),
        "Each satellite": GLOSSARY.facts(
            row, ["aperture_m", *_MASSES, "decision_weight", "disposal_years"]
        ),
        "Delta-v": [(label.removesuffix(" delta-v"), text) for label, text in delta_v],
    }
    return {heading: lines for heading, lines in facts.items() if lines}
