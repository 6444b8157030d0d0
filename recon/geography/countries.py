"""The outlines of countries, territories and continents that Recon ships."""

import functools
import re
import unicodedata
from collections import Counter
from importlib import resources
from typing import NamedTuple

import numpy as np
import shapely

from recon.errors import InputError
from recon.geography.outlines import Outline
from recon.names import FILLERS, close_matches, column_key

# The continents of the names table that each name stands for.
_CONTINENTS = {
    **{name: {name} for name in ("Africa", "Asia", "Europe", "Oceania")},
    **{name: {name} for name in ("North America", "South America")},
    "Americas": {"North America", "South America"},
}
# Longitude and latitude along the Ural river and mountains, then east of Novaya Zemlya.
_URALS_DEG = [
    *[(58.6, 51.0), (59.0, 53.5), (60.0, 55.0), (60.0, 57.0), (59.0, 59.0), (59.5, 64.5)],
    *[(66.0, 67.7), (66.0, 69.5), (65.0, 71.0), (70.0, 75.5), (70.0, 90.0)],
]
_ABBREVIATIONS = {"dem": "democratic", "fed": "federated", "rep": "republic", "st": "saint"}
_MOST_SUGGESTED = 4


class _Country(NamedTuple):
    """A country or a territory. Its first name is the one that Recon suggests."""

    names: list[str]
    codes: list[str]
    continent: str
    wkt: str
    # False for a territory that the map leaves out, or draws as a part of a country.
    on_map: bool


def _name_key(name: str) -> frozenset[str]:
    """Return a name's significant words, so that `Korea, Rep.` matches `Republic of Korea`."""
    spaced = re.sub("[\u2010-\u2019]", " ", name).replace("&", " and ")
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return frozenset(_ABBREVIATIONS.get(w, w) for w in column_key(plain).split("_")) - FILLERS


def _read_shipped_table(file: str) -> list[list[str]]:
    text = resources.files("recon").joinpath("data", file).read_text("utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


@functools.cache
def _countries() -> list[_Country]:
    facts = {name: rest for name, *rest in _read_shipped_table("country-names.tsv")}
    countries = []
    for file, on_map in (("countries.tsv", True), ("territories.tsv", False)):
        for *names, wkt in _read_shipped_table(file):
            continent, codes, *other_names = facts[names[0]]
            countries.append(_Country(names + other_names, codes.split(), continent, wkt, on_map))
    return countries


def country_outline(name: str) -> Outline:
    """Return a country with all its islands, by a name or an ISO 3166 code, or else a continent.

    Case, accents, punctuation and the order of words do not matter.
    """
    key, code = _name_key(name), column_key(name).upper()
    for country in _countries():
        if code in country.codes or key in map(_name_key, country.names):
            return shapely.from_wkt(country.wkt)
    for continent, parts in _CONTINENTS.items():
        if key == _name_key(continent):
            return shapely.union_all([_continent_outline(part) for part in sorted(parts)])
    raise InputError(f"{name!r} is not a known country or continent; {_hint(name)}")


def _continent_outline(continent: str) -> Outline:
    """Return a continent. Overseas territories and the two parts of Russia count where they lie."""
    own = [country.wkt for country in _countries() if country.continent == continent]
    away = [
        country.wkt
        for country in _countries()
        if country.continent != continent and not country.on_map
    ]
    outline = shapely.union_all(shapely.from_wkt(own)) - shapely.union_all(shapely.from_wkt(away))
    if continent not in ("Asia", "Europe"):
        return outline
    west = shapely.Polygon([(-40, 90), (-40, 20), (58.6, 20), *_URALS_DEG])
    return outline & west if continent == "Europe" else outline | (country_outline("Russia") - west)


def _hint(name: str) -> str:
    """Return advice for an unknown name: similar names, if there are any."""
    usual = {known: country.names[0] for country in _countries() for known in country.names}
    usual |= {continent: continent for continent in _CONTINENTS}
    # Part of an alternative name is a poor match: `Caribbean` is not `Caribbean Netherlands`.
    matches = close_matches(name, usual, partial=False) or close_matches(name, usual.values())
    if alike := list(dict.fromkeys(usual[known] for known in matches)):
        return f"did you mean {' or '.join(alike[:_MOST_SUGGESTED])}?"
    return "give its English name, or its ISO 3166 code such as IT or ITA."


@functools.cache
def all_country_outlines() -> tuple[Outline, ...]:
    """Return every country of the map once."""
    return tuple(shapely.from_wkt([country.wkt for country in _countries() if country.on_map]))


def countries_touching(geometries: np.ndarray) -> list[str]:
    """Return the names of the countries that some geometries touch, those with the most first."""
    names = [country.names[0] for country in _countries() if country.on_map]
    touched, _ = shapely.STRtree(geometries).query(all_country_outlines(), "intersects")
    return [names[index] for index, _ in Counter(touched.tolist()).most_common()]
