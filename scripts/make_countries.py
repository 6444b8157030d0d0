"""Rebuild the outlines and names of countries in recon/data from two npm packages.

npm install --prefix sources world-atlas@2.0.2 cldr-core@48.2.0
python scripts/make_countries.py sources/node_modules
"""

import json
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from recon.arrays import Floats
from recon.geography.outlines import Outline, polygon_outline, polygons_of

DATA = Path(__file__).parents[1] / "recon" / "data"
TOLERANCE_DEG = 0.05
GRID_DEG = 0.01
HEADER = f"""\
# Made with Natural Earth 4.1.0 (1:50m admin 0 countries, public domain), as redistributed in
# world-atlas 2.0.2 (Copyright 2013-2019 Michael Bostock, ISC licence).
# Simplified to {TOLERANCE_DEG} degrees by scripts/make_countries.py.
# Each line holds a country's names, then its outline as well-known text.
"""
TERRITORIES_HEADER = f"""\
# Made with Natural Earth 4.1.0 (1:50m and 1:10m admin 0 countries, public domain), as
# redistributed in world-atlas 2.0.2 (Copyright 2013-2019 Michael Bostock, ISC licence).
# Simplified to {TOLERANCE_DEG} degrees by scripts/make_countries.py.
# Each line holds a land that has an ISO 3166 code but no line in countries.tsv, then its outline.
"""
NAMES_HEADER = """\
# Codes and continents from Unicode CLDR 48 (Unicode License v3, see cldr-licence.txt).
# Written by scripts/make_countries.py.
# Each line holds a land's first name, its continent, its ISO 3166 codes, then further names.
"""
# Natural Earth's map labels, spelled out. The first name is the one that Recon suggests.
NAMES = {
    "Antigua and Barb.": ["Antigua and Barbuda"],
    "Bosnia and Herz.": ["Bosnia and Herzegovina"],
    "Br. Indian Ocean Ter.": ["British Indian Ocean Territory"],
    "Cabo Verde": ["Cabo Verde", "Cape Verde"],
    "Central African Rep.": ["Central African Republic"],
    "Congo": ["Republic of the Congo"],
    "Czechia": ["Czechia", "Czech Republic"],
    "Côte d'Ivoire": ["Côte d'Ivoire", "Ivory Coast"],
    "Dem. Rep. Congo": ["Democratic Republic of the Congo"],
    "Dominican Rep.": ["Dominican Republic"],
    "Eq. Guinea": ["Equatorial Guinea"],
    "Faeroe Is.": ["Faroe Islands"],
    "Fr. Polynesia": ["French Polynesia"],
    "Fr. S. Antarctic Lands": ["French Southern and Antarctic Lands"],
    "Heard I. and McDonald Is.": ["Heard Island and McDonald Islands"],
    "Indian Ocean Ter.": ["Australian Indian Ocean Territories"],
    "Macedonia": ["North Macedonia"],
    "Myanmar": ["Myanmar", "Burma"],
    "N. Cyprus": ["Northern Cyprus"],
    "N. Mariana Is.": ["Northern Mariana Islands"],
    "S. Geo. and the Is.": ["South Georgia and the South Sandwich Islands"],
    "S. Sudan": ["South Sudan"],
    "St-Barthélemy": ["Saint Barthélemy"],
    "St-Martin": ["Saint Martin"],
    "St. Kitts and Nevis": ["Saint Kitts and Nevis"],
    "St. Pierre and Miquelon": ["Saint Pierre and Miquelon"],
    "St. Vin. and Gren.": ["Saint Vincent and the Grenadines"],
    "Timor-Leste": ["Timor-Leste", "East Timor"],
    "Turkey": ["Turkey", "Türkiye"],
    "United Arab Emirates": ["United Arab Emirates", "UAE"],
    "United Kingdom": ["United Kingdom", "UK"],
    "United States of America": ["United States of America", "United States", "USA", "US"],
    "W. Sahara": ["Western Sahara"],
    "eSwatini": ["Eswatini", "Swaziland"],
}
# What ISO 3166, the UN, the World Bank and common use call a land, by its code. Names that differ
# only in the order of their words, or in `Rep.`, `Dem.` and `St.`, need no entry.
OTHER_NAMES = {
    "AE": ["U.A.E."],
    "AX": ["Åland Islands"],
    "BN": ["Brunei Darussalam"],
    "BO": ["Plurinational State of Bolivia"],
    "BQ": ["Caribbean Netherlands"],
    "CC": ["Cocos Islands"],
    "CD": ["DR Congo", "D.R. Congo", "DRC", "Congo-Kinshasa", "Zaire"],
    "CF": ["CAR"],
    "CG": ["Congo-Brazzaville"],
    "CN": ["People's Republic of China", "PRC"],
    "EG": ["Arab Republic of Egypt"],
    "FK": ["Falkland Islands (Malvinas)", "Falklands"],
    "FM": ["Federated States of Micronesia", "Micronesia, Fed. Sts."],
    "FO": ["Faeroe Islands"],
    "GB": [
        "United Kingdom of Great Britain and Northern Ireland",
        "Great Britain",
        "Britain",
        "U.K.",
    ],
    "HK": [
        "Hong Kong SAR",
        "Hong Kong SAR, China",
        "China, Hong Kong Special Administrative Region",
    ],
    "IE": ["Republic of Ireland"],
    "IR": ["Islamic Republic of Iran"],
    "KG": ["Kyrgyz Republic"],
    "KP": ["Democratic People's Republic of Korea", "DPRK", "DPR Korea"],
    "KR": ["Republic of Korea"],
    "LA": ["Lao People's Democratic Republic", "Lao PDR"],
    "MD": ["Republic of Moldova"],
    "MF": ["Saint Martin (French part)"],
    "MK": ["Republic of North Macedonia"],
    "MM": ["Myanmar (Burma)"],
    "MO": ["Macau", "Macao SAR", "Macao SAR, China", "China, Macao Special Administrative Region"],
    "NL": ["Kingdom of the Netherlands", "Holland"],
    "PN": ["Pitcairn"],
    "PS": ["State of Palestine", "West Bank and Gaza", "Palestinian Territories"],
    "RU": ["Russian Federation"],
    "SH": ["Saint Helena, Ascension and Tristan da Cunha"],
    "SJ": ["Svalbard and Jan Mayen Islands"],
    "SK": ["Slovak Republic"],
    "SO": ["Federal Republic of Somalia", "Somalia, Fed. Rep."],
    "SX": ["Sint Maarten (Dutch part)"],
    "SY": ["Syrian Arab Republic"],
    "TF": ["French Southern Territories"],
    "TW": ["Taiwan, Province of China", "Taiwan, China"],
    "TZ": ["United Republic of Tanzania"],
    "US": ["U.S.", "U.S.A."],
    "VA": ["Holy See", "Vatican City", "Holy See (Vatican City State)"],
    "VE": ["Bolivarian Republic of Venezuela", "Venezuela, RB"],
    "VI": ["United States Virgin Islands", "US Virgin Islands"],
    "VN": ["Viet Nam"],
    "WF": ["Wallis and Futuna"],
    "YE": ["Republic of Yemen"],
}
# The lands with a code that the 1:50m map does not draw by themselves: the label under which
# it or the 1:10m map has them, and boxes around them as west, south, east and north.
WORLD = (-180, -90, 180, 90)
TERRITORIES = {
    "BQ": ("Bonaire, Sint Eustatius and Saba", "Netherlands", (-70, 10, -60, 20)),
    "BV": ("Bouvet Island", "Norway", (0, -60, 10, -50)),
    "CC": ("Cocos (Keeling) Islands", "Indian Ocean Ter.", (95, -15, 100, -10)),
    "CX": ("Christmas Island", "Indian Ocean Ter.", (100, -15, 110, -5)),
    "GF": ("French Guiana", "France", (-56, 0, -50, 7)),
    "GI": ("Gibraltar", "Gibraltar", WORLD),
    "GP": ("Guadeloupe", "France", (-62, 15.5, -60, 17)),
    "MQ": ("Martinique", "France", (-62, 14, -60, 15.5)),
    "RE": ("Réunion", "France", (54, -23, 57, -20)),
    "SJ": ("Svalbard and Jan Mayen", "Norway", (-10, 70, -7, 72), (5, 73, 40, 82)),
    "TK": ("Tokelau", "New Zealand", (-175, -11, -170, -7)),
    "TV": ("Tuvalu", "Tuvalu", WORLD),
    "UM": ("United States Minor Outlying Islands", "U.S. Minor Outlying Is.", WORLD),
    "YT": ("Mayotte", "France", (44, -14, 46, -12)),
}
# The UN's M49 regions. Its North America takes in Central America and the Caribbean.
CONTINENTS = {
    "002": "Africa",
    "003": "North America",
    "005": "South America",
    "009": "Oceania",
    "142": "Asia",
    "150": "Europe",
}
# The continents of the map's lands that have no code of their own.
UNCODED = {
    "Ashmore and Cartier Is.": "Oceania",
    "Indian Ocean Ter.": "Oceania",
    "N. Cyprus": "Asia",
    "Siachen Glacier": "Asia",
    "Somaliland": "Africa",
}


class Drawn(NamedTuple):
    """A land of a map, and its numeric ISO 3166 code if it has one."""

    number: str | None
    outline: Outline


def _ring(arcs: list[Floats], numbers: list[int]) -> Floats:
    """Join TopoJSON arcs. A negative number is the complement of an arc that runs backwards."""
    return np.vstack([arcs[k] if k >= 0 else arcs[~k][::-1] for k in numbers])


def _simplified(polygon: Outline) -> Outline:
    simple = shapely.set_precision(shapely.simplify(polygon, TOLERANCE_DEG), GRID_DEG)
    if not simple.is_empty:
        return simple
    # An islet that rounds to nothing keeps one square of the grid.
    corner = np.floor(np.array(polygon.bounds[:2]) / GRID_DEG) * GRID_DEG
    return shapely.box(*corner, *(corner + GRID_DEG))


def _read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def read_map(path: Path, labels: set[str] | None = None) -> dict[str, Drawn]:
    """Return all lands of a TopoJSON map, or some, by their labels."""
    topology = _read(path)
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    lands = {}
    for country in topology["objects"]["countries"]["geometries"]:
        label, outlines = country["properties"]["name"], []
        if labels is not None and label not in labels:
            continue
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            rings = [_ring(arcs, numbers) for numbers in polygon]
            # Antarctica comes as a tiny ring at the pole, and then its coast.
            outlines.append(polygon_outline([ring for ring in rings if ring[:, 1].max() > -89.9]))
        whole = shapely.union_all([_simplified(part) for part in polygons_of(outlines)])
        lands[label] = Drawn(country.get("id"), shapely.set_precision(whole, GRID_DEG))
    return lands


def territory_outline(code: str, maps: Iterable[dict[str, Drawn]]) -> Outline:
    """Return a territory from the first map that has it."""
    name, label, *boxes = TERRITORIES[code]
    window = shapely.union_all([shapely.box(*box) for box in boxes])
    for lands in maps:
        parts = polygons_of(lands[label].outline) if label in lands else []
        if inside := [part for part in parts if window.covers(part)]:
            return shapely.MultiPolygon(inside)
    raise ValueError(f"no map has {name}")


class Standards:
    """ISO 3166 and the UN's M49, as the Unicode CLDR has them."""

    def __init__(self, folder: Path) -> None:
        self._codes = _read(folder / "codeMappings.json")["supplemental"]["codeMappings"]
        regions = _read(folder / "territoryContainment.json")["supplemental"]
        self._regions = regions["territoryContainment"]
        self._continents = {
            code: name for region, name in CONTINENTS.items() for code in self._members(region)
        }
        # M49 puts Antarctica in no region, and the CLDR in Oceania.
        self._continents["AQ"] = "Antarctica"

    def _members(self, region: str) -> Iterator[str]:
        for part in self._regions[region]["_contains"]:
            yield from self._members(part) if part in self._regions else [part]

    def code(self, number: str | None) -> str:
        """Return the two letters that go with a number. Withdrawn codes are in no region."""
        [code] = (c for c in self._continents if self._codes.get(c, {}).get("_numeric") == number)
        return code

    def facts(self, code: str) -> list[str]:
        """Return a land's continent, its codes and its further names."""
        # Kosovo's codes are not ISO's own, and the World Bank has another.
        codes = [code, self._codes[code]["_alpha3"], *["XKX"] * (code == "XK")]
        return [self._continents[code], " ".join(codes), *OTHER_NAMES.get(code, [])]


def _wkt(outline: Outline) -> str:
    return shapely.to_wkt(outline, rounding_precision=2).replace(", ", ",")


def _write(file: str, header: str, rows: list[list[str]]) -> None:
    lines = sorted("\t".join(row) + "\n" for row in rows)
    (DATA / file).write_text(header + "".join(lines), encoding="utf-8")


def main(packages: Path) -> None:
    """Write the countries, the territories, and the names of both."""
    standards = Standards(packages / "cldr-core" / "supplemental")
    coarse = read_map(packages / "world-atlas" / "countries-50m.json")
    labels = {label for _, label, *_ in TERRITORIES.values()}
    fine = read_map(packages / "world-atlas" / "countries-10m.json", labels)
    countries, territories, facts = [], [], []
    for label, (number, outline) in coarse.items():
        names = [*dict.fromkeys([*NAMES.get(label, [label.replace(" Is.", " Islands")]), label])]
        countries.append([*names, _wkt(outline)])
        if label in UNCODED:
            facts.append([names[0], UNCODED[label], ""])
        else:
            code = "XK" if label == "Kosovo" else standards.code(number)
            facts.append([names[0], *standards.facts(code)])
    for code, (name, *_) in TERRITORIES.items():
        territories.append([name, _wkt(territory_outline(code, [coarse, fine]))])
        facts.append([name, *standards.facts(code)])
    _write("countries.tsv", HEADER, countries)
    _write("territories.tsv", TERRITORIES_HEADER, territories)
    _write("country-names.tsv", NAMES_HEADER, facts)
    shutil.copyfile(packages / "cldr-core" / "LICENSE", DATA / "cldr-licence.txt")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
