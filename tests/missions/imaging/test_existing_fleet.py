"""Real satellites in a job: scored alone, and with designs beside them."""

import numpy as np
import pytest

import recon
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from recon.missions.imaging.events.seasons import month_of
from tests import fleets
from tests.designs import RECONFIGURABLE, SECOND_LAYER, STATIC, entry_of, exported, figures
from tests.fleets import FALLING, GEO, PAIR, POLAR, saved, tle
from tests.support import SCENARIO_1, recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore:.*would come down")

FEW = {"monte_carlo.final_decks": 8, "spacecraft.lifetime_years": 2.0, "fleet.aperture_m": 0.3}
NO_DRAG = " 00000-0"


def scored(given, **settings):
    settings = FEW | {f"fleet.{name}": value for name, value in settings.items()}
    [row] = recon.evaluate(SCENARIO_1, given, settings=settings)
    return row


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"planes": 9, "satellites_per_plane": 4, "phasing": 3, "inclination_deg": 121.5},
        {"planes": 36, "altitude_km": 900, "aperture_m": 0.25, "inclination_deg": 98},
        {"inclination_deg": 35, "altitude_km": 400},
    ],
)
def test_an_exported_design_gets_its_own_figures_as_a_fleet(tmp_path, changes):
    design, path = STATIC | changes, exported(tmp_path, STATIC | changes)
    [own] = recon.evaluate(SCENARIO_1, [design])
    [row] = recon.evaluate(SCENARIO_1, path, settings={"fleet.aperture_m": design["aperture_m"]})
    assert row["performance"] == pytest.approx(own["performance"], abs=0.02)
    assert figures(row)[1:] == pytest.approx(figures(own)[1:], rel=0.05)
    assert (row["satellites"], row["cost_musd"]) == (own["satellites"], None)
    assert row["violations"] == own["violations"]


@pytest.mark.parametrize("rule", ["layered", "thesis"])
def test_a_design_beside_a_fleet_is_as_good_as_one_design_of_both(tmp_path, rule):
    second = {"altitude_km": 700, "inclination_deg": 130, "planes": 2, "satellites_per_plane": 2}
    new = STATIC | second | {"phasing": 1, "raan_offset_deg": 40}
    both = STATIC | SECOND_LAYER | {"layer2_anomaly_offset_deg": 0}
    del both["layer2_altitude_offset_km"]
    settings = FEW | {
        "observation.persistence": rule,
        "fleet.file": str(exported(tmp_path, STATIC)),
    }
    [beside] = recon.evaluate(SCENARIO_1, [new], settings=settings)
    del settings["fleet.file"], settings["fleet.aperture_m"]
    whole, alone = recon.evaluate(SCENARIO_1, [both, new], settings=settings)
    assert figures(beside) == pytest.approx(figures(whole), rel=0.01)
    assert beside["cost_musd"] == alone["cost_musd"] and beside["satellites"] == 4
    # The global revisit counts both.
    assert alone["violations"] == "max_revisit_hours" and beside["feasible"] and whole["feasible"]


@pytest.mark.parametrize("row", [STATIC, RECONFIGURABLE])
@pytest.mark.parametrize(
    "needs", [{}, {"events.daily_discount": 0.1, "events.tasking_delay_hours": 2}]
)
def test_the_search_the_full_score_and_the_trace_agree(tmp_path, row, needs, monkeypatch):
    settings = FEW | needs | {"fleet.file": str(saved(tmp_path, PAIR))}
    _, problem, design = entry_of(row, settings)
    flown, baseline_images_for = [], problem.simulator.baseline_images_for
    monkeypatch.setattr(
        problem.simulator,
        "baseline_images_for",
        lambda *a: flown.append(a) or baseline_images_for(*a),
    )
    prepared, decks = problem.prepare(design), draw_decks(problem, DeckSet.FINAL)
    for deck in decks:
        quick = problem.simulate(prepared, deck)["performance"]
        traced = [one.figures.performance for one in problem.trace(prepared, deck)]
        in_full = problem.simulate_in_full(prepared, deck.copy())["performance"]
        assert [in_full, np.mean(traced)] == pytest.approx([quick, quick], rel=1e-14)
        assert quick > problem.simulate(problem.prepare_empty_design(), deck)["performance"] > 0
    assert len(flown) == len(decks)


@pytest.mark.parametrize(
    "form", [fleets.kvn, fleets.xml, fleets.celestrak_csv, fleets.space_track_json]
)
def test_any_omm_scores_as_the_tle_does(tmp_path, form):
    omm = saved(tmp_path, form(fleets.messages(PAIR)), "omm.txt")
    assert figures(scored(omm)) == pytest.approx(figures(scored(saved(tmp_path, PAIR))), rel=1e-3)


def test_the_command_gives_one_row_and_says_what_it_assumes(tmp_path):
    path, options = saved(tmp_path, PAIR), set_options(FEW)
    done = recon_here("evaluate", SCENARIO_1, path, *options, "--classic", "--percentile", 90)
    [row] = table_of(done.stdout)
    assert row["cost_musd"] == "" and float(row["performance"]) == scored(path)["performance"]
    assert float(row["mean_revisit_hours"]) < 12 and float(row["first_image_hours_p90"]) > 0
    assert "2 satellites of fleet.txt, flown for 2 years from 2024-03-01" in done.stderr
    [own] = table_of(
        recon_here("evaluate", SCENARIO_1, *options, "--set", f"fleet.file={path}").stdout
    )
    assert own.items() <= row.items()


def test_satellites_are_chosen_and_groups_have_their_own_equipment(tmp_path):
    pair, polar = saved(tmp_path, PAIR), saved(tmp_path, POLAR, "polar.tle")
    alone = scored(polar)
    assert scored(pair, select="pol*") == scored(pair, select=[70001]) == alone
    assert scored(pair, exclude="STATION [A]") == alone
    blind = scored(pair, groups=[{"select": 70002, "aperture_m": 0.01}])
    assert figures(blind) == pytest.approx(figures(alone)) and blind["satellites"] == 2
    narrow = scored(polar, groups=[{"select": "*", "max_off_nadir_deg": 10}])
    wide = scored(polar, min_elevation_deg=40)
    assert narrow["images_per_day"] < alone["images_per_day"] < wide["images_per_day"]


def test_without_an_aperture_only_the_timing_counts(tmp_path):
    path = saved(tmp_path, PAIR)
    with pytest.warns(UserWarning, match="taken to be sharp enough"):
        assert figures(scored(path, aperture_m=None)) == pytest.approx(
            figures(scored(path, aperture_m=5))
        )


def test_drawn_phases_differ_between_decks_and_move_no_event(tmp_path):
    twins = "".join(tle(f"S{k}", k, drag=NO_DRAG) for k in range(1, 9))
    settings = FEW | {"fleet.file": str(saved(tmp_path, twins))}
    held, drawn = (
        draw_decks(load_problem(SCENARIO_1, settings | {"fleet.phases": way}), DeckSet.FINAL)
        for way in ("held", "drawn")
    )
    assert all((a["time_days"] == b["time_days"]).all() for a, b in zip(held, drawn, strict=True))
    assert len({deck["phase_seed"][0] for deck in drawn}) == len(drawn)
    # Eight satellites in one place are worth one, until they are spread.
    path = settings["fleet.file"]
    assert scored(path)["performance"] == pytest.approx(scored(path, select=1)["performance"])
    assert scored(path, phases="drawn")["performance"] > 3 * scored(path)["performance"]


def test_held_slots_keep_satellites_of_nearly_one_orbit_together(tmp_path):
    text = tle("A", 1) + tle("B", 2, per_day=15.2005, anomaly=190) + tle("C", 3, per_day=15.1)
    problem = load_problem(SCENARIO_1, FEW | {"fleet.file": str(saved(tmp_path, text))})
    first, second, third = problem.existing.fleet.shells["radius_km"]
    assert first == second != third


def test_the_life_begins_at_the_start_and_in_its_season(tmp_path):
    settings = FEW | {"fleet.file": str(saved(tmp_path, tle("A", 1, drag=NO_DRAG)))}
    assert load_problem(SCENARIO_1, settings).job.fleet.start == "2024-03-01T00:00:00.000Z"
    with pytest.warns(UserWarning, match="days from their epochs"):
        problem = load_problem(
            SCENARIO_1, settings | {"fleet.start": "2024-09-20", "events.months": [12, 1]}
        )
    late_days = problem.rules.season_s / 86400
    times_days = np.concatenate(draw_decks(problem, DeckSet.FINAL))["time_days"]
    assert late_days == 184 and set(month_of(times_days + late_days)) == {12, 1}
    assert 72 <= times_days.min() < 134


def test_what_cannot_be_flown_or_will_not_last_is_named(tmp_path):
    path = saved(tmp_path, tle("STEADY", 1, drag=NO_DRAG) + FALLING + GEO)
    with pytest.warns(UserWarning) as caught:
        kept, ending = scored(path), scored(path, decay=True)
        later = scored(path, start="2024-06-01")
        assert scored(path, start="2024-06-01", drag_until_start=False)["satellites"] == 2
    said = "\n".join(str(warning.message) for warning in caught)
    assert "GEO (70004): its altitude" in said and "FALLING (70005): it decays on 2024-03" in said
    assert "make up their drag: FALLING (2024-03" in said
    assert (kept["satellites"], later["satellites"]) == (2, 1)
    assert ending["performance"] == pytest.approx(scored(path, select=1)["performance"])
    assert ending["performance"] < kept["performance"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"select": "POLRA-1"}, "fleet.*'POLRA-1' matches no satellite.*POLAR-1"),
        ({"select": 1.5}, "a name or a catalogue number"),
        ({"exclude": "*"}, "leaves no satellite"),
        ({"start": "yesterday"}, "fleet.start"),
        ({"start": "1900-01-01"}, "year must be from 1957"),
        ({"aperture_m": 35}, "centimetres"),
        ({"groups": [{"aperture_m": 1}]}, "select is missing"),
        ({"file": str(SCENARIO_1)}, "is no TLE or OMM"),
        ({"file": "missing.tle"}, "missing.tle"),
    ],
)
def test_a_bad_fleet_is_refused_with_its_cause(tmp_path, settings, cause):
    with pytest.raises(InputError, match=cause):
        scored([STATIC], **{"file": str(saved(tmp_path, PAIR))} | settings)


@pytest.mark.parametrize(
    ("settings", "remark"),
    [
        ({"file": None}, "fleet.aperture_m has no effect without fleet.file"),
        ({"exclude": "DEAD"}, "'DEAD' matches no satellite"),
        ({"groups": [{"select": "SKY*"}]}, r"groups\[1\].select: 'SKY\*' matches no"),
        ({"groups": [{"select": "*"}, {"select": 70001}]}, r"groups\[2\] has no effect"),
        ({"max_off_nadir_deg": 40}, "min_elevation_deg = 60 is tighter"),
    ],
)
def test_a_key_without_effect_is_pointed_out(tmp_path, settings, remark):
    with pytest.warns(UserWarning, match=remark):
        scored([STATIC], **{"file": str(saved(tmp_path, PAIR))} | settings)


def test_only_an_imaging_job_scores_a_fleet(tmp_path):
    with pytest.raises(InputError, match="scored by an imaging job"):
        recon.evaluate(
            SCENARIO_1,
            saved(tmp_path, PAIR),
            settings={"constellation.architecture": "single_orbit"},
        )
