"""The platforms, launchers, rideshares and providers that Recon ships, and that a job may name."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

from pydantic import BeforeValidator, Field, field_validator

from recon.missions.imaging.money import inflation, known_year
from recon.names import hint_for
from recon.settings import Section, as_list

_ALL, _BASE = "today", "like"
# The table of entries that `"today"` leaves out, so that older jobs keep their results.
_BY_NAME = "by_name"
# The keys of a shipped entry that cannot stand beside one of the user's.
_DISPLACES = {
    "file": ["shells"],
    "aperture_m": ["nadir_resolution_m"],
    "sensor=radar": ["nadir_resolution_m", "wavelength_nm"],
    "sensor=optical": ["wavelength_nm"],
    "propellant_kg=0": ["thrust_n"],
    "propellant_kg=0.0": ["thrust_n"],
    "inclination_deg": ["node_hour", "node_hours"],
    "node_hour": ["inclination_deg", "node_hours"],
    "node_hours": ["inclination_deg", "node_hour"],
}
# The first release put Alpha's pad at Cape Canaveral. Its run files hold this source.
_FIRST_ALPHA_SOURCE_END, _CAPE_DEG = "Price: payloadspace.com/firefly-reaches-orbit", 28.5


class Listed(Section):
    """Something on offer."""

    name: str = Field(min_length=1)
    """What designs call it. With `like = "NAME"`, keys that are left out come from that entry of
    [the shipped table](../hardware.md)."""
    illustrative: str = ""
    """Which of its figures are neither a quote nor confirmed. A warning repeats this."""
    source: str = ""
    """Where the others come from."""

    @field_validator("name")
    @classmethod
    def _check_no_surrounding_space(cls, name: str) -> str:
        if name != name.strip():
            raise ValueError(f"{name!r} begins or ends with a space")
        return name


def check_names(entries: Sequence[Listed], what: str) -> None:
    """Refuse entries that a table of designs could not tell apart."""
    if len({entry.name.casefold() for entry in entries}) < len(entries):
        raise ValueError(f"two {what} have the same name")


@functools.cache
def _shipped_tables() -> dict[str, Any]:
    return tomllib.loads(resources.files("recon").joinpath("data/today.toml").read_text("utf-8"))


def _shipped_entry(kind: str, name: object) -> dict[str, Any]:
    shipped = *_shipped_tables()[kind], *_shipped_tables()[_BY_NAME].get(kind, ())
    entries = {entry["name"]: entry for entry in shipped}
    for title, entry in entries.items():
        if title.casefold() == str(name).casefold():
            return dict(entry)
    raise ValueError(
        f"{name!r} is not among the shipped {kind}; {hint_for(str(name), [_ALL, *entries])}"
    )


def _with_base(kind: str, table: dict[str, Any]) -> dict[str, Any]:
    """Return a table on top of the entry that it is like."""
    base, own = _shipped_entry(kind, table[_BASE]), {k: v for k, v in table.items() if k != _BASE}
    if any("usd" in name for name in own) and "dollar_year" not in own:
        raise ValueError(
            f"a price of your own needs its dollar_year; the others are of {base['dollar_year']}"
        )
    # Another kind of value is refused later.
    if isinstance(year := own.get("dollar_year"), int):
        growth = inflation(base["dollar_year"], known_year(year))
        base |= {name: growth * base[name] for name in base if "usd" in name}
    for name in own:
        for displaced in _DISPLACES.get(name, _DISPLACES.get(f"{name}={own[name]}", ())):
            base.pop(displaced, None)
    if own.keys() - {"name"}:
        base["illustrative"] = f"what it takes from {base['name']}"
    return base | own


def _with_corrected_pad(table: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return a stored entry with Alpha's true pad, so that its run still matches its job file."""
    if not str(table.get("source")).endswith(_FIRST_ALPHA_SOURCE_END):
        return table
    alpha = _shipped_entry("vehicles", "Alpha")
    wrong = ["source", *["min_inclination_deg"] * (table.get("min_inclination_deg") == _CAPE_DEG)]
    return {**table, **{name: alpha[name] for name in wrong}}


def corrected_inclinations_deg(vehicles: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """Return the true lowest inclination of each stored vehicle that claims a lower one."""
    return {
        stored["name"]: true_deg
        for stored in vehicles
        if (true_deg := _with_corrected_pad(stored).get("min_inclination_deg", 0.0))
        > stored.get("min_inclination_deg", 0.0)
    }


def or_shipped(kind: str) -> BeforeValidator:
    """Let a list hold names of shipped entries, and tables that are like them.

    A job stores the whole entries, so that a later table changes its results only where it
    corrects an error.
    """

    def expand_entries(given: object) -> object:
        found: list[Any] = []
        for one in as_list(given):
            if one == _ALL:
                found += map(dict, _shipped_tables()[kind])
            elif isinstance(one, str):
                found.append(_shipped_entry(kind, one))
            elif isinstance(one, dict):
                found.append(_with_base(kind, one) if _BASE in one else _with_corrected_pad(one))
            else:
                found.append(one)
        return found

    return BeforeValidator(expand_entries)


def names_shipped(given: object) -> bool:
    """Return whether a list, as a job file gives it, takes anything from the shipped table."""
    entries = given if isinstance(given, list) else [given]
    return any(isinstance(one, str) or (isinstance(one, dict) and _BASE in one) for one in entries)
