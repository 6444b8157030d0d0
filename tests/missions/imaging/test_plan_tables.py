"""Tables with a row for each launch, and the commands that take them."""

import datetime
import json
import math
import warnings

import numpy as np
import pytest

import recon
from recon.analysis.designs import read_designs
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.orbits.bodies import EARTH
from tests.designs import STATIC
from tests.fleets import PAIR, saved
from tests.missions.imaging.plans import FEW_DECKS, JOB, SERIES, TABLE, columns_of, launch, plan_of
from tests.support import SCENARIO_1, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest")
HEADER = (
    "plan,platform,satellites,launch,launch_date,node_hour,altitude_km,inclination_deg,planes\n"
)
FIRST = "A,radar,3,Afternoon,,,,,\n"
MOVING = {"constellation.architecture": "reconfigurable"}


def designs_in(tmp_path, text, settings=None):
    (table := tmp_path / "plans.csv").write_text(text)
    return [entry.design for entry in read_designs(load_problem(JOB, settings), table)]


def test_a_result_has_a_row_for_each_plan_and_reads_back(tmp_path):
    five = "".join(f"B,cubesat,1,{SERIES},{year},,,,\n" for year in range(2027, 2032))
    (table := tmp_path / "plans.csv").write_text(
        HEADER + FIRST + five + "A,radar,1,Alpha,,,500,45,\n"
    )
    options = set_options(FEW_DECKS | {"constellation.pattern": "best"})
    table.write_text(text := recon_here("evaluate", JOB, table, *options).stdout)
    rows = table_of(text)
    assert [(row["plan"], row["satellites"], row["launches"]) for row in rows] == [
        ("A", "4", "2"),
        ("B", "5", "5"),
    ]
    assert [row["launch5_launch_date"] for row in rows] == ["", "2031"]
    assert recon_here("evaluate", JOB, table, *options).stdout == text


def test_dictionaries_and_merged_cells_give_the_same_plan(tmp_path):
    rows = [
        launch("radar", 3, SERIES, datetime.date(2027, 1, 1)),
        launch("radar", 3, "bandwagon series", "1 Jan 2028", node_hour=math.nan),
        launch("microsat", 2, "Afternoon", "2029-01", node_hour=13.5),
    ]
    text = TABLE.read_text()
    merged = text.replace("growing", "").replace("\n", "\ngrowing", 1)
    assert designs_in(tmp_path, text) == designs_in(tmp_path, merged) == [plan_of(rows)[1]]
    [row] = recon.evaluate(JOB, rows, settings=FEW_DECKS)
    assert (row["launch3_satellites"], row["satellites"]) == (2, 8)


def test_empty_cells_mean_the_orbit_of_the_flight():
    rows = [
        launch("radar", 3, SERIES),
        launch("radar", 1, "dedicated", node_hour="6:00", altitude_km=600),
    ]
    problem, design = plan_of(rows)
    riding, dawn = problem.shells(design)
    assert riding.radius_km - EARTH.radius_km == pytest.approx(550)
    assert np.degrees(riding.raan_rad) == pytest.approx([15 * (22.8 - 12)] * 3)
    assert np.degrees(riding.anomaly_rad) == pytest.approx([0, 120, 240])
    assert np.degrees([dawn.inclination_rad, *dawn.raan_rad]) == pytest.approx([97.79, -90])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,rader,3,Afternoon,,,,,", "platform = 'rader' is not on offer; the nearest is radar"),
        ("A,radar,3,Soyuz,,,,,", "launch = 'Soyuz' is not on offer"),
        ("A,radar,,Afternoon,,,,,", "satellites is empty"),
        ("A,radar,-1,Afternoon,,,,,", "satellites = -1 is below the limit"),
        ("A,radar,2,Afternoon,,,,,3", "planes = 3 is more than the launch's 2 satellites"),
        ("A,radar,2,Electron,,,,45,", "altitude_km is missing"),
        ("A,radar,2,Electron,,,500,,", "inclination_deg is missing"),
        ("A,radar,2,Afternoon,,25:00,,,", "node_hour = '25:00' is not a time of day"),
        ("A,radar,2,Afternoon,soon,,,,", "launch_date = 'soon' is not a date"),
        ("A,radar,2,Afternoon,01/02/2028,,,,", "could have the day or the month first"),
        ("A,radar,2,Afternoon,2032-01-01,,,,", "after the end of the life"),
        ("A,radar,2,Afternoon,9999-12-31,,,,", "after the end of the life"),
        ("A,radar,2,Afternoon,2019,,,,", "more than a life before"),
    ],
)
def test_a_bad_cell_is_named_with_the_line_of_its_launch(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"plans\.csv, line 3: .*{cause}"):
        designs_in(tmp_path, HEADER + FIRST + row)


def test_a_plan_needs_a_name_satellites_and_fixed_orbits(tmp_path):
    with pytest.raises(InputError, match="line 2: the column plan is empty"):
        designs_in(tmp_path, HEADER + FIRST[1:])
    with pytest.raises(InputError, match="line 2: the plan has no satellites"):
        designs_in(tmp_path, HEADER + FIRST.replace("3", "0"))
    with pytest.raises(InputError, match="cannot be rapid_launch"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        designs_in(tmp_path, HEADER + FIRST, {"constellation.architecture": "rapid_launch"})
    settings = {"constellation.architecture": "sun_synchronous"}
    assert designs_in(tmp_path, HEADER + FIRST, settings) == designs_in(tmp_path, HEADER + FIRST)


@pytest.mark.parametrize(
    "row",
    [
        STATIC | {"satellites": 12},
        {"architecture": "static", "pattern": "restricted_asymmetric", "satellites": 12}
        | {"altitude_km": 500, "inclination_deg": 58, "aperture_m": 0.3}
        | {"raan_extent": 0.5, "anomaly_step_deg": 30},
    ],
)
def test_an_older_table_may_label_its_designs_in_a_column_called_plan(row):
    entries = read_designs(load_problem(SCENARIO_1), [row | {"plan": "same"}] * 2)
    assert [problem.describe(design).figures["satellites"] for _, problem, design in entries] == [
        12
    ] * 2


def test_a_job_without_platforms_sizes_the_satellites_of_a_plan():
    row = {"plan": 1, "architecture": "static", "satellites": 12, "planes": 12}
    row |= {"altitude_km": 500, "inclination_deg": 58, "anomaly_step_deg": 210}
    with pytest.raises(InputError, match="aperture_m is missing"):
        recon.evaluate(SCENARIO_1, [row])
    [plan], [walker] = (
        recon.evaluate(SCENARIO_1, [one], settings=FEW_DECKS)
        for one in (row | {"aperture_m": 0.3}, STATIC)
    )
    for name in ("cost_musd", "performance"):
        assert plan[name] == pytest.approx(walker[name])


def test_manoeuvring_satellites_take_the_nearest_track_and_one_reserve():
    rows = [launch("microsat", 2, SERIES), launch("microsat", 2, "Bandwagon series", "2028")]
    with pytest.warns(UserWarning, match="assuming repeat_orbits = 15, .*_dv_mps = 100"):
        problem, design = plan_of(rows, MOVING)
    altitudes_km = [shell.radius_km - EARTH.radius_km for shell in problem.shells(design)]
    assert altitudes_km == pytest.approx([550, 593])
    rows[1] |= {"reconfiguration_dv_mps": 150, "decision_weight": 0.0}
    rows[0] |= {"repeat_orbits": 15, "repeat_days": 1}
    where = {"target": (14.6, 121), "settings": MOVING}
    with pytest.warns(UserWarning, match="2 satellite.* yet to be launched"):
        early = recon.respond(JOB, rows, start="2027-06-01", **where)
    late = recon.respond(JOB, rows, start="2028-06-01", **where)
    assert {None} < {row.get("satellite") for row in early} <= {None, 1, 2}
    assert {row.get("satellite") for row in late} & {3, 4}
    with pytest.raises(InputError, match=r"design 2: .* an earlier launch of the plan A has 0.5"):
        plan_of([rows[0] | {"decision_weight": 0.5}, rows[1]], MOVING)
    with pytest.raises(InputError, match=r"design 2: altitude_km = 800 is .* km from the plan's"):
        plan_of([rows[0], rows[1] | {"altitude_km": 800}], MOVING)


def test_a_launch_that_is_not_flown_as_written_gets_a_warning():
    rows = [launch("radar", 1, SERIES, node_hour=17), launch("radar", 1, SERIES, "2031-12-20")]
    with pytest.warns(UserWarning, match="launch|Costs") as caught:
        recon.evaluate(JOB, rows, settings=FEW_DECKS | {"launch.commissioning_days": 30.0})
    text = " ".join(str(one.message) for one in caught)
    assert f"launch 1 is priced on dedicated vehicles and not on {SERIES}" in text
    assert "launch 2 never serves" in text


def test_a_fleet_and_a_replay_follow_the_start_of_the_mission(tmp_path):
    (tmp_path / "events.csv").write_text("time,lat,lon\n2024-06-01,10,120\n2028-12-01,12,122\n")
    settings = {"mission.start": "2024-04-01", "fleet.file": str(saved(tmp_path, PAIR))}
    replay = {"events.replay": True, "events.locations": str(tmp_path / "events.csv")}
    job = load_problem(JOB, settings | replay).job
    assert (job.fleet.start[:10], str(job.events.replay_start)) == ("2024-04-01",) * 2
    with pytest.warns(UserWarning, match="mission.start has no effect as fleet.start is set"):
        assert (
            str(load_problem(JOB, settings | {"fleet.start": "2024-03-05"}).job.start)
            == "2024-03-05"
        )
    alone, beside = (
        recon.evaluate(JOB, rows, settings=settings | FEW_DECKS, by_year=True)[-5:]
        for rows in (None, [launch("radar", 3, SERIES, "2026-04-01")])
    )
    gains = [
        new["images_per_day"] - old["images_per_day"]
        for old, new in zip(alone, beside, strict=True)
    ]
    assert gains[0] == 0 < min(gains[2:])


@pytest.mark.parametrize("heading", ["date", "Year", "Launch year", "flight_date"])
def test_a_date_under_another_heading_is_pointed_out(tmp_path, heading):
    with pytest.warns(UserWarning, match="is not read; a launch is dated by launch_date"):
        designs_in(
            tmp_path, f"plan,platform,satellites,launch,{heading}\nA,radar,3,{SERIES},2028\n"
        )


def test_a_job_without_a_date_says_from_when_launches_count():
    row = {"plan": 1, "satellites": 1, "launch_date": "2027", "node_hour": 9, "altitude_km": 500}
    with pytest.warns(UserWarning, match="no mission.start, so launch dates count from 2026-03-20"):
        read_designs(
            load_problem(SCENARIO_1), [row | {"aperture_m": 0.3, "architecture": "static"}]
        )


def test_passes_and_exports_follow_the_dates_of_a_plan():
    where = {"job": JOB, "target": (80, 15)}
    with pytest.warns(UserWarning, match="are left out: D1-S7 from 2029-01-01"):
        rows = recon.passes(TABLE, start="2027-12-31", days=2, **where | {"target": (45, 15)})
    later = [row["closest_utc"][:10] for row in rows if row["launch"] == 2]
    assert set(later) == {"2028-01-01"}
    with pytest.warns(UserWarning, match="left out"):
        packets = json.loads(recon.export(JOB, TABLE, format="czml", start="2027-06-01", days=0.1))
    assert [packet["id"] for packet in packets[1:]] == ["D1-S1", "D1-S2", "D1-S3"]
    said = recon_here("coverage", TABLE, "--job", JOB, "--target", "14,121", "--days", 1).stderr
    assert "from 2029-01-01" in said
    assert "Satellites: 8" in said


def test_a_flight_has_its_node_hour_on_its_own_date():
    # At 500 km the flight's inclination is not sun-synchronous, and the plane drifts 9° a year.
    rows = [launch("microsat", 1, "Afternoon", "2030-03-20", altitude_km=500)]
    with pytest.warns(UserWarning, match="exported all the same"):
        recon.export(JOB, rows, format="tle", start="2029-01-01")
    raan_deg = float(
        recon.export(JOB, rows, format="tle", start="2030-03-20").split("\n")[2][17:25]
    )
    # The mean Sun is at a right ascension of 357.5° on that day.
    assert raan_deg == pytest.approx(357.5 + 22.5 - 360, abs=0.3)
    assert columns_of(rows)["launch_vehicles"] == "1 Afternoon"
