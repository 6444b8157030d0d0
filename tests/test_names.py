import string

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from recon.files.jobs import flatten
from recon.missions.catalogue import restore_problem
from recon.names import close_matches, closest, hint_for

DOTTED = [name for name, _ in flatten(restore_problem({}, "defaults").resolved_job())]
KEYS = sorted({name.rpartition(".")[2] for name in DOTTED})
HEADINGS = ["time", "Latitude", "Longitude", "depth", "mag", "magType", "id", "Wind (kt)"]


@pytest.mark.parametrize(
    ("word", "valid", "meant"),
    [
        ("altitude", KEYS, "altitude_km"),
        ("altitude_m", KEYS, "altitude_km"),
        ("altitude", ["latitude", "altitude_km"], "altitude_km"),
        ("Altitude (km)", KEYS, "altitude_km"),
        ("altitdue", KEYS, "altitude_km"),
        ("alt", KEYS, "altitude_km"),
        ("aperture_cm", KEYS, "aperture_m"),
        ("apperture_m", KEYS, "aperture_m"),
        ("duration_hours", KEYS, "duration_days"),
        ("inclination_degrees", KEYS, "inclination_deg"),
        ("inc", KEYS, "inclination_deg"),
        ("lifetime", KEYS, "lifetime_years"),
        ("location", KEYS, "locations"),
        ("maxEvals", KEYS, "max_evaluations"),
        ("maximum_evaluations", KEYS, "max_evaluations"),
        ("evaluations_max", KEYS, "max_evaluations"),
        ("evaluations", KEYS, "max_evaluations"),
        ("min_elev", KEYS, "min_elevation_deg"),
        ("elevation_deg", KEYS, "min_elevation_deg"),
        ("number_of_decks", KEYS, "decks"),
        ("random_seed", KEYS, "seed"),
        ("sats_per_plane", KEYS, "satellites_per_plane"),
        ("sed", KEYS, "seed"),
        ("revisit_hours", DOTTED, "events.revisit_hours"),
        ("event.revisit", DOTTED, "events.revisit_hours"),
        ("cost.revisit_hours", DOTTED, "events.revisit_hours"),
        ("LATITUDE", HEADINGS, "Latitude"),
        ("lon", HEADINGS, "Longitude"),
        ("magnitude", HEADINGS, "mag"),
        ("mga", HEADINGS, "mag"),
        ("mag_type", HEADINGS, "magType"),
        ("wind", HEADINGS, "Wind (kt)"),
        ("annee", ["mois", "Année"], "Année"),
        ("широта", ["Долгота", "Широта"], "Широта"),
        ("mag", ["MAG", "mag"], "mag"),
    ],
)
def test_a_slip_leads_to_the_name_as_it_is_spelt(word, valid, meant):
    assert closest(word, valid) == meant
    assert hint_for(word, iter(valid)) == f"the nearest is {meant}"


@pytest.mark.parametrize("valid", [KEYS, DOTTED, HEADINGS], ids=["keys", "dotted", "headings"])
@pytest.mark.parametrize(
    "word",
    [
        *["banana", "colour", "rain", "salary_musd", "beam_km", "max_wind", "min", "km", "x"],
        *["map", "ix", "deaths", "output_folder", "name_of_my_first_cat", "", "?", "日本"],
        pytest.param("seed_" * 20_000, id="long"),
    ],
)
def test_an_unrelated_word_has_no_match(word, valid):
    assert closest(word, valid) is None
    assert "nearest" not in hint_for(word, valid)


def test_longitude_is_no_slip_for_latitude():
    assert closest("longitude_deg", ["latitude_deg"]) is None


def test_without_a_match_the_names_are_listed_if_they_are_few():
    assert hint_for("pluto", ["earth", "mars", "earth"]) == "choose from earth, mars"
    assert hint_for("pluto", ["earth"]) == "there is only earth"
    assert hint_for("pluto", []) == "there are none here"
    remark = f"none of the {len(KEYS)} valid names is close"
    assert hint_for("pluto", KEYS) == remark
    assert hint_for("pluto", KEYS, "the manual") == f"{remark}, see the manual"


@given(st.sampled_from([key for key in KEYS if len(key) > 4]), st.data())
def test_one_typo_in_any_case_leads_back(key, data):
    at = data.draw(st.integers(0, len(key) - 2))
    letter = data.draw(st.sampled_from(string.ascii_lowercase))
    head, (first, second), tail = key[:at], key[at : at + 2], key[at + 2 :]
    middles = [second, letter + second, letter + first + second, second + first]
    word = head + data.draw(st.sampled_from(middles)) + tail
    assume(word not in KEYS)
    matches = close_matches(data.draw(st.sampled_from([word, word.upper(), word.title()])), KEYS)
    # `percentils` is one typo from both `percentile` and `percentiles`.
    twins = {f"{key}s", key.removesuffix("s")} - {key}
    assert next(name for name in matches if name not in twins) == key


@given(st.text("bfjqvwxz_", max_size=20))
def test_noise_has_no_match(word):
    assert close_matches(word, DOTTED) == []


@given(st.text(max_size=12), st.lists(st.text(max_size=12), max_size=5))
def test_any_text_gives_a_valid_name_or_none(word, valid):
    assert closest(word, valid) in [*valid, None]
    assert closest(f"a{word}", [*valid, f"a{word}"]) == f"a{word}"
