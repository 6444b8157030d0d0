import hashlib
import itertools

import pytest
import shapely

from recon.errors import InputError
from recon.geography.countries import all_country_outlines, country_outline
from recon.geography.mesh import mesh_of_outline
from recon.missions.catalogue import restore_problem
from tests.support import ROOT, recon_here, table_of

CONTINENTS = ["Africa", "Antarctica", "Asia", "Europe", "North America", "Oceania", "South America"]


def rows_of(file):
    lines = (ROOT / "recon" / "data" / file).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


@pytest.fixture(scope="module")
def continents():
    return {name: country_outline(name) for name in CONTINENTS}


@pytest.mark.parametrize(
    ("usual", "others"),
    [
        ("Vietnam", ["Viet Nam", "VN", "vnm"]),
        ("Italy", ["ITA", "IT", " italy "]),
        ("Turkey", ["Türkiye", "Turkiye", "TUR"]),
        ("Czechia", ["Czech Republic", "Czech Rep."]),
        ("United States of America", ["USA", "U.S.A.", "the United States"]),
        ("United Kingdom", ["UK", "GB", "GBR", "Great Britain"]),
        ("Ivory Coast", ["Côte d\u2019Ivoire", "Cote d'Ivoire", "CIV"]),
        ("Dem. Rep. Congo", ["DR Congo", "DRC", "Congo, Dem. Rep.", "Congo (Kinshasa)", "COD"]),
        ("Republic of the Congo", ["Congo", "Congo, Rep.", "Congo (the)", "COG"]),
        ("South Korea", ["Korea, Rep.", "Korea (the Republic of)", "KOR"]),
        ("North Korea", ["Korea, Dem. People's Rep.", "PRK"]),
        ("Iran", ["Iran (Islamic Republic of)", "Iran, Islamic Rep."]),
        ("Bahamas", ["Bahamas, The"]),
        ("Saint Lucia", ["St. Lucia", "St Lucia"]),
        ("Australia", ["AU", "AUS"]),
        ("Kosovo", ["XK", "XKX"]),
        # These codes look like a filler, an abbreviation and a missing value.
        ("Andorra", ["AND"]),
        ("São Tomé and Principe", ["ST", "Sao Tome & Principe"]),
        ("Namibia", ["NA"]),
    ],
)
def test_usual_spellings_and_codes_name_the_same_country(usual, others):
    assert {country_outline(name).wkb for name in others} == {country_outline(usual).wkb}


def test_every_name_and_code_leads_to_its_own_outline():
    lands = rows_of("countries.tsv") + rows_of("territories.tsv")
    facts = {name: rest for name, _, *rest in rows_of("country-names.tsv")}
    for *names, wkt in lands:
        codes, *more = facts[names[0]]
        found = {country_outline(name).wkb for name in [*names, *codes.split(), *more]}
        assert found == {shapely.from_wkt(wkt).wkb}, names
    # The 249 of ISO 3166-1, and Kosovo.
    assert sum(bool(codes) for codes, *_ in facts.values()) == 250


def test_the_map_is_that_of_the_first_release():
    # A stored job holds only a country's name, so a new outline would change its results.
    text = "\n".join("\t".join(row) for row in rows_of("countries.tsv"))
    assert hashlib.sha256(text.encode()).hexdigest().startswith("364eb443a58c4ab5")
    assert len(all_country_outlines()) == len(rows_of("countries.tsv"))


@pytest.mark.parametrize(
    ("name", "latitude_deg", "longitude_deg"),
    [
        ("Réunion", -21.1, 55.5),
        ("GUF", 4.0, -53.0),
        ("Martinique", 14.7, -61.0),
        ("SJ", 78.7, 16.5),
        ("Tuvalu", -8.5, 179.2),
        ("Gibraltar", 36.13, -5.35),
    ],
)
def test_a_territory_is_itself_and_not_its_country(name, latitude_deg, longitude_deg):
    outline, place = country_outline(name), shapely.Point(longitude_deg, latitude_deg)
    assert outline.distance(place) < 0.1
    assert outline.hausdorff_distance(place) < 30


@pytest.mark.parametrize(
    ("continent", "places"),
    [
        (
            "Europe",
            {"Paris": (48.9, 2.3), "Perm": (58.0, 56.2), "Novaya Zemlya": (76.4, 67.0)}
            | {"Iceland": (65.0, -18.0), "Svalbard": (78.7, 16.5), "Pristina": (42.7, 21.2)},
        ),
        (
            "Asia",
            {"Yekaterinburg": (56.8, 60.6), "Chukotka": (66.5, -175.0), "Yamal": (71.0, 68.5)}
            | {"Ankara": (39.9, 32.9), "Taiwan": (23.7, 121.0), "West Papua": (-4.0, 138.0)},
        ),
        ("Africa", {"Sinai": (29.5, 33.8), "Réunion": (-21.1, 55.5), "Hargeisa": (9.6, 44.1)}),
        (
            "North America",
            {"Greenland": (72.0, -40.0), "Panama": (8.4, -81.0), "Martinique": (14.7, -61.05)},
        ),
        ("South America", {"French Guiana": (4.0, -53.0), "Bogotá": (4.7, -74.1)}),
        ("Oceania", {"Uluru": (-25.3, 131.0), "Fiji": (-17.8, 178.0), "Goroka": (-6.1, 145.4)}),
    ],
)
def test_a_place_is_on_its_own_continent_only(continents, continent, places):
    for place, (latitude_deg, longitude_deg) in places.items():
        point = shapely.Point(longitude_deg, latitude_deg)
        assert [name for name in CONTINENTS if continents[name].covers(point)] == [continent], place


def test_the_continents_share_out_the_land(continents):
    land = shapely.union_all(all_country_outlines())
    assert (land - shapely.union_all(list(continents.values()))).area < 1e-6
    # Neighbours are simplified one by one, and so overlap a little along their border.
    for one, other in itertools.combinations(continents.values(), 2):
        assert (one & other).area < 1
    both = continents["North America"] | continents["South America"]
    assert country_outline("the Americas").equals(both)


@pytest.mark.parametrize(
    ("name", "million_km2"),
    [("Europe", 10), ("Asia", 44.6), ("Africa", 30.4), ("South America", 17.8), ("Oceania", 8.5)],
)
def test_continents_have_their_usual_areas(continents, name, million_km2):
    area_km2 = mesh_of_outline(continents[name], 5.0).area_km2.sum()
    assert area_km2 == pytest.approx(million_km2 * 1e6, rel=0.04)


@pytest.mark.parametrize("name", ["Europe", "Viet Nam", "ITA"])
def test_events_and_regions_take_the_names(tmp_path, name):
    (job := tmp_path / "job.toml").write_text(f'[events]\nlocations = "{name}"')
    events = table_of(recon_here("decks", job).stdout)
    points = shapely.points([[float(e["longitude_deg"]), float(e["latitude_deg"])] for e in events])
    assert len(points) > 100
    assert shapely.dwithin(country_outline(name), points, 0.01).all()
    tables = {
        "constellation.architecture": "single_orbit",
        "coverage.regions": [{"countries": name}],
    }
    assert restore_problem(tables, "job").labels == (name,)


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("Japn", "Japan"),
        ("Phillipines", "Philippines"),
        ("Columbia", "Colombia"),
        ("Bosnia", "Bosnia and Herzegovina"),
        ("Kingdom of Spain", "Spain"),
        ("Korea", "North Korea or South Korea"),
        ("Eurpoe", "Europe"),
    ],
)
def test_a_close_name_is_suggested(name, meant):
    with pytest.raises(InputError, match=f"did you mean {meant}"):
        country_outline(name)


@pytest.mark.parametrize(
    "name", ["Atlantis", "California", "Caribbean", "Mars", "Tokyo", "ITX", "the", "日本", ""]
)
def test_a_poor_match_is_not_suggested(name):
    with pytest.raises(InputError, match="not a known country or continent; give its English"):
        country_outline(name)
