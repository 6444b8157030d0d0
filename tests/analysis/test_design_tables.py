"""What becomes of the rows and columns of a design table that are no plain part of a design."""

import math
import warnings

import pytest

import recon
from recon.errors import InputError
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC
from tests.release.transcripts import JOBS, PINNED
from tests.support import DATA, SCENARIO_1, SMALL, recon_here, table_of

INPUTS = DATA / "inputs"
JOB = INPUTS / "job.toml"
QUICK = {"monte_carlo.final_decks": 2, "spacecraft.lifetime_years": 1.0}


def evaluated(designs, job=JOB, settings=QUICK):
    with warnings.catch_warnings(record=True, action="always") as caught:
        rows = recon.evaluate(job, designs, settings=settings)
    return rows, [str(warning.message) for warning in caught]


def saved(tmp_path, text):
    (tmp_path / "designs.csv").write_text(text)
    return tmp_path / "designs.csv"


@pytest.mark.parametrize("command", ["evaluate", "elements", "sensitivity"])
def test_a_third_layer_is_refused(command):
    with pytest.raises(InputError, match=r"line 2: layer3_altitude_km .* at most 2 layers"):
        recon_here(command, JOB, INPUTS / "third-layer.csv")


def test_a_third_layer_without_satellites_loses_none():
    two = STATIC | SECOND_LAYER | {"layer3_altitude_km": "", "layer3_satellites_per_plane": ""}
    rows, said = evaluated([two, two | {"layer3_satellites_per_plane": 0}])
    assert [row["satellites"] for row in rows] == [16, 16]
    [unread] = [text for text in said if "not read" in text]
    assert unread.startswith("design 2: layer3_satellites_per_plane is not read")


@pytest.mark.parametrize(
    ("column", "cell", "remark"),
    [
        ("eccentricity", 0.01, "no such variable"),
        ("LTAN", "10:30", "no such variable"),
        ("shell2_planes", 2, "no such variable"),
        ("Inclination 2 (deg)", 45, "no such variable"),
        ("anomaly_13_deg", 10, "no such variable"),
        ("RAAN offset", 30, "the nearest variable is raan_offset_deg"),
        ("raan_extnet", 0.5, "the nearest variable is raan_extent"),
        ("lauch", "Bandwagon", "the nearest variable is launch"),
        ("lifetime_years", 3, "the job's spacecraft.lifetime_years"),
        ("events.revisit_hours", 3, "the job's events.revisit_hours"),
    ],
)
def test_a_column_that_looks_like_a_variable_and_is_not_read_gets_one_warning(column, cell, remark):
    rows, [said] = evaluated([STATIC | {column: ""}, *[STATIC | {column: cell}] * 2])
    assert said.startswith(f"design 2: {column} is not read; ")
    assert said.endswith(remark)
    assert rows[0]["performance"] == rows[1]["performance"]


def test_notes_beside_a_design_get_no_warning_and_stay_as_they_were_written(tmp_path):
    notes = {"name": "007", "vendor": "A", "quote_musd": "1.10", "launches": "2", "option 2": "x"}
    text = "\n".join(
        ",".join(map(str, part)) for part in zip(*(STATIC | notes).items(), strict=True)
    )
    [row], said = evaluated(saved(tmp_path, text))
    assert (row["name"], row["quote_musd"], said) == ("007", "1.10", [])


def test_a_closing_total_is_left_out_with_a_warning():
    rows, [said] = evaluated(INPUTS / "total-row.csv", SCENARIO_1, SMALL)
    assert [(row["name"], row["satellites"]) for row in rows] == [("Small", 6), ("Large", 4)]
    assert said.endswith("line 4: the closing row 'Total' is left out, as a summary")


@pytest.mark.parametrize(
    "closing",
    [
        # Under a static job, these sums would pass for a design.
        "TOTAL:,,1701.0,157.75,7,3,3,0.80",
        ",Summe,1701.0,157.75,7,3,3,0.80",
        "Total,2",
        "Total,,1701.0,157.75,7,3,3,0.80\nAverage,,850.5,78.9,3.5,1.5,1.5,0.4",
    ],
)
def test_other_closing_summaries_are_left_out_too(tmp_path, closing):
    designs = (INPUTS / "total-row.csv").read_text().splitlines()[:3]
    rows, said = evaluated(saved(tmp_path, "\n".join([*designs, closing])))
    assert [row["name"] for row in rows] == ["Small", "Large"]
    assert ["left out" in text for text in said] == [True] * len(closing.splitlines())


def test_a_total_among_dictionaries_is_left_out_but_a_design_named_average_is_not():
    small, large, total = table_of((INPUTS / "total-row.csv").read_text())
    assert len(evaluated([small, large, total])[0]) == 2
    rows, said = evaluated([small, large | {"name": "Average"}])
    assert (len(rows), said) == (2, [])
    rows, [said] = evaluated([small, total, large])
    assert said == "design 2: the row is read as a design, although it says 'Total'"
    rows, said = evaluated([small, total, large, total])
    assert [text[:8] for text in said] == ["design 2", "design 4"]


def test_design_columns_come_back_as_numbers():
    rows, _ = evaluated(INPUTS / "typhoon-designs.csv", INPUTS / "typhoons.toml")
    assert [row["planes"] * 2 for row in rows] == [2, 2, 2]
    assert [row["inclination_deg"] for row in rows] == [45.6, 29.0, 36.86]
    assert (rows[0]["name"], rows[0]["launch"]) == ("four riders", "Bandwagon")


@pytest.mark.parametrize("name", sorted(set(JOBS) - {"string_of_pearls"}))
def test_a_front_read_from_text_has_the_types_of_the_run_and_no_unread_column(name):
    [stored, *_] = recon.load(PINNED / f"{name}.h5").front
    [row], said = evaluated(
        table_of((PINNED / f"{name}.csv").read_text())[:1], PINNED / f"{name}.toml", None
    )
    assert {key: type(row[key]) for key in stored} == {key: type(stored[key]) for key in stored}
    assert not [text for text in said if "not read" in text]


def test_numbers_are_read_as_the_file_writes_them_and_empty_cells_are_nan(tmp_path):
    text = (
        "architecture;Altitude (km);repeat_orbits;repeat_days;altitude_offset_km;inclination_deg;"
        "planes;satellites_per_plane;phasing;aperture_m;reconfiguration_dv_mps;decision_weight\n"
        "static;1.200,5;;;;58;3;1;0;0,3;;\n"
        "reconfigurable;;15;1;12;58;3;1;0;0,3;450;0,02\n"
    )
    (still, moving), _ = evaluated(saved(tmp_path, text))
    assert (still["Altitude (km)"], moving["repeat_orbits"]) == (1200.5, 15)
    assert type(still["planes"]) is type(moving["repeat_orbits"]) is int
    assert math.isnan(still["repeat_orbits"])
    assert math.isnan(moving["Altitude (km)"])


def test_two_spellings_of_one_column_in_a_dictionary_are_refused():
    with pytest.raises(InputError, match="design 1: two columns are named aperture_m"):
        recon.evaluate(SCENARIO_1, [RECONFIGURABLE | {"Aperture (m)": 0.5}])
