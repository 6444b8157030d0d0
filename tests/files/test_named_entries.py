"""Keys such as `platforms.radar.unit_cost_musd`, which set one key of one entry of a list."""

import json
import warnings

import pytest

import recon
from recon.errors import InputError
from recon.files.studies import read_study
from recon.missions.catalogue import load_problem, problem_of, restore_problem
from tests.release.transcripts import PINNED
from tests.support import DATA, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore")

INPUTS = DATA / "inputs"
TYPHOONS, DESIGNS = INPUTS / "typhoons.toml", INPUTS / "typhoon-designs.csv"
QUICK = {"monte_carlo.final_decks": 2, "spacecraft.lifetime_years": 1.0}
PRICE = "platforms.radar.unit_cost_musd"


def job_of(settings, path=TYPHOONS):
    return load_problem(path, settings).resolved_job()


def test_a_price_set_on_the_command_line_raises_the_cost_of_each_satellite_by_as_much():
    def production_musd(settings):
        words = "evaluate", TYPHOONS, DESIGNS, "--design", 1, *set_options(QUICK | settings)
        return float(table_of(recon_here(*words).stdout)[0]["production_cost_musd"])

    assert production_musd({}) == pytest.approx(4 * 12.0)
    assert production_musd({PRICE: 16.8}) == pytest.approx(4 * 16.8)


@pytest.mark.parametrize(
    "settings",
    [
        {PRICE: 16.8},
        {"platforms.RADAR.unit_cost_musd": 16.8},
        {"platforms": {"radar": {"unit_cost_musd": 16.8}}},
        {'platforms."radar".unit_cost_musd': 16.8},
    ],
)
def test_nothing_else_changes_in_a_job_or_in_the_job_of_a_run(settings):
    expected = job_of({})
    stored = restore_problem(expected, "run", settings).resolved_job()
    expected["platforms"][2]["unit_cost_musd"] = 16.8
    assert job_of(settings) == stored == expected


@pytest.mark.parametrize(
    "platforms",
    ["radar", ["cubesat", "radar"], [{"like": "radar"}], {"like": "microsat", "name": "radar"}],
)
def test_every_way_to_give_the_list_takes_it(platforms):
    problem = restore_problem({"platforms": platforms}, "job", {PRICE: 16.8})
    assert problem.job.platforms[-1].unit_cost_musd == 16.8


def test_vehicles_by_default_rideshares_and_stations_with_dots_in_their_names():
    station = {"name": "St. Helena", "latitude_deg": -16.0, "longitude_deg": -5.7}
    job = {"ground.stations": [station], "launch.rideshares": "today"}
    changes = {
        "launch.vehicles.Falcon 9.cost_musd": 60,
        "launch.rideshares.bandwagon.altitude_km": 600,
        "ground.stations.St. Helena.min_elevation_deg": 12,
    }
    job = restore_problem(job, "job", changes).job
    assert [one.cost_musd for one in job.launch.vehicles] == [30, 41, 50, 60, 100]
    assert [one.altitude_km for one in job.launch.rideshares] == [550, 600]
    assert job.ground.stations[0].min_elevation_deg == 12


def test_regions_keep_their_files_beside_the_job_unless_the_option_names_another(
    tmp_path, monkeypatch
):
    (tmp_path / "jobs").mkdir()
    for folder, latitude in ((tmp_path / "jobs", 10), (tmp_path, 20)):
        (folder / "place.json").write_text(
            json.dumps({"type": "Point", "coordinates": [5, latitude]})
        )
    (path := tmp_path / "jobs" / "job.toml").write_text(
        'constellation.architecture = "single_orbit"\n'
        'coverage.regions = [{name = "a", file = "place.json"}, {name = "b", file = "place.json"}]'
    )
    monkeypatch.chdir(tmp_path)
    changes = {"coverage.regions.a.fold": 2, "coverage.regions.b.file": "place.json"}
    stored = restore_problem(job_of({}, path), "run", changes)
    for problem in (load_problem(path, changes), stored):
        found = [(one.fold, *one.mesh.latitude_deg) for one in problem.job.coverage.regions]
        assert found == [(2, 10), (1, 20)]


def test_a_market_takes_a_key_of_a_table_within_it():
    path = PINNED / "staged_deployment.toml"
    job = job_of({"regions.north.within": {"south_deg": -89.0, "north_deg": 89.0}}, path)
    assert [one["name"] for one in job["regions"] if one["within"]] == ["north"]


def test_a_job_that_extends_another_sets_it_and_a_later_list_replaces_it(tmp_path):
    (path := tmp_path / "job.toml").write_text(f"extends = '{TYPHOONS}'\n{PRICE} = 16.8")
    assert job_of({}, path) == job_of({PRICE: 16.8})
    assert job_of({"platforms": "today"}, path) == job_of({})


def test_a_study_varies_it_and_lets_no_option_undo_that(tmp_path):
    (path := tmp_path / "study.toml").write_text(
        f"[[runs]]\njobs = '{TYPHOONS}'\nvary.{PRICE} = [10.0, 16.8]"
    )
    prices = {
        run.name: problem_of(run.draft).job.platforms[2].unit_cost_musd for run in read_study(path)
    }
    assert prices == {"typhoons_unit_cost_musd-10.0": 10, "typhoons_unit_cost_musd-16.8": 16.8}
    with pytest.raises(InputError, match=f"varies {PRICE}, so --set cannot set platforms"):
        read_study(path, {"platforms": "today"})


def test_a_study_that_replaces_the_list_after_its_own_price_is_told(tmp_path):
    (path := tmp_path / "study.toml").write_text(
        f"set.{PRICE} = 16.8\n[[runs]]\njobs = '{TYPHOONS}'\nvary.platforms = ['radar']"
    )
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="no effect"):
        read_study(path)


def test_the_sensitivity_to_a_price_is_its_share_of_the_cost():
    [design] = recon.evaluate(TYPHOONS, DESIGNS, design=1, settings=QUICK)
    [row] = recon.sensitivity(TYPHOONS, DESIGNS, design=1, parameters=PRICE, settings=QUICK)
    assert row["value"] == 12
    assert row["cost_sensitivity"] == pytest.approx(4 * 12 / design["cost_musd"])
    with pytest.raises(InputError, match="no entry named sar; the names are cubesat, microsat"):
        recon.sensitivity(TYPHOONS, DESIGNS, parameters="platforms.sar.unit_cost_musd")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (
            "platforms.sar.unit_cost_musd",
            1,
            "platforms has no entry named sar; the names are cubesat, microsat, radar, thermal",
        ),
        ("ground.stations.Kiruna.latitude_deg", 1, "no entry of this job has a name"),
        (PRICE, -1, f"{PRICE} = -1 is below the limit of 0"),
        ("platforms.radar.unit_cost", 1, f"platforms.radar.unit_cost; the nearest is {PRICE}"),
        ("platforms.unit_cost_musd", 1, "Set a key of one as platforms.NAME.KEY"),
        ("launch.vehicles.cost_musd", 1, "Set a key of one as launch.vehicles.NAME.KEY"),
        ("platforms.radar.propellant_kg", 0, "platforms.radar: thrust_n needs propellant_kg"),
        ("events.months.first", 1, "cannot set events.months.first"),
    ],
)
def test_a_slip_gets_one_error_that_names_the_option(key, value, message):
    with pytest.raises(InputError) as caught:
        job_of({key: value})
    [line] = str(caught.value).splitlines()
    assert line.startswith("--set: ")
    assert message in line


def test_a_wrong_list_is_reported_as_such():
    with pytest.raises(InputError, match="'todya' is not among the shipped platforms"):
        job_of({"platforms": "todya", PRICE: 16.8})


def test_shipped_vehicles_keep_their_reference_orbit_when_one_has_a_new_price():
    with pytest.raises(InputError, match="quoted for reference_altitude_km = 200"):
        job_of({"launch.vehicles.Alpha.cost_musd": 9, "launch.reference_altitude_km": 500})
