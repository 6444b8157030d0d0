"""A design in the terms of someone who buys it."""

from collections.abc import Mapping
from typing import Any

from recon.engine.requirements import requirements_of
from recon.missions.imaging.percentiles import percentile_in
from recon.missions.imaging.readings import dollar_year_of
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.report import words
from recon.report.decision import Recommendation, Tile
from recon.report.series import Exhibit

Row = Mapping[str, Any]

_TILED = ("first_image_hours", "images_per_day", "longest_gap_hours", "missed_fraction")


def moves(row: Row) -> bool:
    """Return whether a design's satellites carry propellant for events."""
    return bool(row.get("reconfiguration_dv_mps"))


def orbits_text(row: Row) -> str:
    """Return the height, the inclination and the planes."""
    names = [name for name in ("global_altitude_km", "inclination_deg") if name in row]
    parts = [GLOSSARY.quantity(name, row[name]) for name in names]
    if "planes" in row:
        parts.append(words.count(row["planes"], "plane"))
    return ", ".join(parts) + " (first of two layers)" * bool(
        row.get("layer2_satellites_per_plane")
    )


def fleet_text(exhibit: Exhibit) -> str:
    """Return what is bought and launched."""
    row = exhibit.row
    bought = row.get("description") or (
        f"{words.count(row['satellites'], 'satellite')} on {row['launch_vehicles']}"
    )
    return bought + ", with manoeuvres" * moves(row)


def tiles(row: Row, year: int) -> list[Tile]:
    """Return the figures that a decision turns on. A fleet in orbit has no cost."""
    hours = {name: GLOSSARY.quantity(name, row[name]) for name in row if name.endswith("_hours")}
    return [
        Tile("First image", hours["first_image_hours"], _most_within(row) or "after an event"),
        Tile("Images a day", words.number(row["images_per_day"]), "of each event"),
        Tile("Longest gap", hours["longest_gap_hours"], "between images"),
        Tile("Events missed", _rough_share(row["missed_fraction"]), "get no image"),
        Tile("Cost", words.money(row["cost_musd"] or 0), f"in FY{year} dollars"),
    ]


def ranked_tiles(row: Row, year: int, goal: str) -> list[Tile]:
    """Return the tiles, led by the figure that ranks designs unless it is one of them."""
    if goal in _TILED:
        return tiles(row, year)
    return [Tile(GLOSSARY.title(goal), GLOSSARY.quantity(goal, row[goal])), *tiles(row, year)]


def _most_within(row: Row) -> str:
    """Return `90% in 9.3 h` if a percentile of the first image is among the figures."""
    for found in filter(None, map(percentile_in, row)):
        if found.figure == "first_image_hours" and found.percent >= 50:
            return f"{found.percent}% in {GLOSSARY.quantity(found.column, row[found.column])}"
    return ""


def _rough_share(fraction: float) -> str:
    # A life has some tens of events, so a third digit would be noise.
    return words.share(fraction if fraction > 0.99 else float(f"{fraction:.2g}"))


def recommendation(exhibit: Exhibit, reason: str, baseline: Row | None) -> Recommendation:
    """Return a design with its figures, beside those of the fleet that it adds to."""
    row, job = exhibit.row, exhibit.source.data.job
    shown = tiles(row, year := dollar_year_of(job))
    if baseline:
        *alone, _ = tiles(baseline, year)
        for place, before in enumerate(alone):
            shown[place] = shown[place]._replace(note=f"{before.value} without it")
    notes = [
        f"{GLOSSARY.title(need.column)}: {GLOSSARY.quantity(need.column, row[need.column])}, "
        f"where at {'least' if need.end == 'min' else 'most'} "
        f"{GLOSSARY.quantity(need.column, need.limit)} is required."
        for need in requirements_of(job)
    ]
    if words.is_number(row.get("delivery_hours")):
        delivery = GLOSSARY.quantity("delivery_hours", row["delivery_hours"])
        notes.append(f"The first image reaches the user {delivery} after an event.")
    if days := round(row.get("last_arrival_days") or 0):
        wait = words.count(days, "day")
        notes.append(f"The last satellite is in service after {wait}, which the figures include.")
    missed = ", and a missed one waits for its whole duration" * bool(row["missed_fraction"])
    notes.append(
        f"These are means over the events of {_life_text(job)}{missed}. The performance is "
        f"{words.number(row['performance'])}, where 1 is every image that the events ask for."
    )
    heading = f"Recommended: design {exhibit.number}, {reason}"
    return Recommendation(heading, f"{fleet_text(exhibit)}; {orbits_text(row)}.", shown, notes)


def _life_text(job: Row) -> str:
    rules = job["monte_carlo"]
    if rules["statistic"] == "percentile":
        return f"the life at percentile {rules['percentile']:g}"
    return "a typical life" if rules["statistic"] == "median" else "all sampled lives"
