"""Providers and their designs as users write them."""

import datetime
import shutil
import warnings

import pytest

import recon
from recon.errors import InputError
from recon.missions.catalogue import load_problem
from tests.missions.imaging.buying.jobs import (
    AREAS,
    ELEMENTS,
    OWN,
    QUICK,
    TYPHOONS,
    WALKER,
    scored,
    seller,
)
from tests.support import recon_here, set_options, table_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ONLY_A, REAL = {"providers": "a"}, {"name": "a", "file": ELEMENTS, "sensor": "radar"}


@pytest.mark.parametrize(
    ("design", "providers", "settings", "cause"),
    [
        (ONLY_A, [{"name": "a"}], {}, "give a file of element sets, or shells"),
        (ONLY_A, [seller(file=ELEMENTS)], {}, "file is for element sets, and cannot stand beside"),
        (ONLY_A, [seller(), seller("A")], {}, "two providers have the same name"),
        (ONLY_A, [seller("a+b")], {}, "'a\\+b' cannot be a name"),
        (ONLY_A, [seller(accepted_fraction=30.0)], {}, "is it in percent"),
        (ONLY_A, [seller(shells=[WALKER | {"phasing": 4}])], {}, "phasing = 4 must be below"),
        (ONLY_A, [seller(swath_km=100.0)], {}, "providers.a: a radar is blind straight down"),
        (ONLY_A, [REAL | {"file": "gone.tle"}], {}, "gone.tle"),
        (ONLY_A, [seller()], AREAS, "the size of a scene, which the provider a lacks"),
        (ONLY_A, [seller()], {"variables.providers": ["b"]}, "variables.providers: 'b' is no"),
        (ONLY_A, [{"like": "radar-seller", "usd_per_scene": 1.0}], {}, "needs its dollar_year"),
        ({"providers": "a, b"}, [seller(), seller("b")], {}, "'a, b' is no provider.*by \\+"),
        ({"providers": "a", "altitude_km": 500.0}, [seller()], {}, "missing"),
        ({"providers": "", "satellites": 0}, [seller()], {}, "neither satellites nor a name"),
        (
            {"provider": "a"},
            [seller()],
            {},
            "neither satellites nor a name in the column providers",
        ),
        (ONLY_A, [], {}, "'a' is no provider; the job has none"),
        (ONLY_A, [REAL | {"select": "OTHER"}], {}, "a.select"),
        (OWN, [], {"requirements.images_bought.max": 5.0}, "needs \\[\\[providers\\]\\]"),
    ],
)
def test_bad_input_is_refused_with_its_cause(design, providers, settings, cause):
    with pytest.raises(InputError, match=cause):
        scored(design, providers, **settings)


@pytest.mark.parametrize(
    ("providers", "settings", "remark"),
    [
        ([seller()], {}, "has no price"),
        ([seller(delivery_hours=3.0)], {}, "leave out the delivery_hours of a"),
        ([seller(lead_hours=72.0)], {}, "a delivers nothing"),
        ([seller(sensor="optical")], {}, "taken to be sharp enough"),
        ([seller(slant_resolution_m=100.0)], {}, "buys no image either"),
        ([{"like": "radar-seller", "name": "a"}], {}, "illustrative"),
        ([REAL | {"sensor": "optical"}], {}, "Of the provider a: .*providers.a.aperture_m"),
        ([REAL | {"groups": [{"select": "OTHER"}]}], {}, "providers.a.groups\\[1\\]"),
    ],
)
def test_doubtful_terms_get_a_warning(providers, settings, remark):
    with pytest.warns(UserWarning, match=remark):
        scored(ONLY_A, providers, **settings)


def test_a_design_that_only_buys_gets_no_warning_on_satellites():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scored(ONLY_A, [seller(usd_per_scene=1.0)])
    assert [str(one.message) for one in caught if "lives" not in str(one.message)] == []


def test_a_table_of_plans_may_have_one_that_only_buys(tmp_path):
    (table := tmp_path / "plans.csv").write_text(
        "plan,platform,satellites,launch,providers\n"
        "both,radar,2,Transporter,A\n"
        "both,radar,1,Bandwagon,\n"
        "buy,,0,,b + a\n"
        "own,radar,2,Transporter,none\n"
    )
    (job := tmp_path / "job.toml").write_text(
        f"extends = '{TYPHOONS}'\n"
        + "".join(f"[[providers]]\nname = '{n}'\nfile = 'x.tle'\nsensor = 'radar'\n" for n in "ab")
    )
    shutil.copy(ELEMENTS, tmp_path / "x.tle")
    rows = table_of(recon_here("evaluate", job, table, *set_options(QUICK)).stdout)
    assert [row["satellites"] for row in rows] == ["3", "0", "2"]
    assert [row["description"].partition("images from ")[2] for row in rows] == ["a", "a and b", ""]


def test_a_design_that_only_buys_is_left_out_of_an_export():
    keys = {"format": "tle", "start": "2027-01-01", "settings": QUICK | {"providers": [seller()]}}
    with pytest.warns(UserWarning, match="design 1: the design has no satellites of its own"):
        text = recon.export(TYPHOONS, [ONLY_A, OWN], **keys)
    assert text.count("\n1 ") == 4


def test_a_run_gives_the_warnings_on_its_providers(tmp_path):
    settings = QUICK | {"providers": [seller(delivery_hours=3.0), "radar-seller"]}
    with pytest.warns(UserWarning) as caught:
        recon.run(TYPHOONS, tmp_path / "a.h5", settings=settings | {"search.max_evaluations": 5})
    said = " ".join(str(one.message) for one in caught)
    assert "a has no price" in said and "delivery_hours of a" in said and "radar-seller (" in said


def test_sensitivity_varies_a_providers_terms():
    settings = QUICK | {"providers": [seller(usd_per_scene=1000.0, lead_hours=4.0)]}
    rows = {r["parameter"]: r for r in recon.sensitivity(TYPHOONS, [ONLY_A], settings=settings)}
    assert "providers.a.lead_hours" in rows and "launch.packing_fraction" not in rows
    assert 1.0 in [pytest.approx(cell) for cell in rows["providers.a.usd_per_scene"].values()]


def test_a_run_keeps_its_providers_elements_and_takes_other_terms(tmp_path):
    shutil.copy(ELEMENTS, file := tmp_path / "x.tle")
    settings = QUICK | {"providers": [REAL | {"file": str(file)}], "variables.owns_satellites": 0}
    settings |= {"requirements.first_image_hours_p90.max": 70.0, "monte_carlo.max_decks": 30}
    [row] = recon.run(TYPHOONS, run := tmp_path / "run.h5", settings=settings).front
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:6]))
    two = recon.evaluate(run, settings={"providers.a.file": str(file)})[0]
    file.unlink()
    same, chosen, fewer = (
        recon.evaluate(run, settings=own)[0]
        for own in ({}, {"providers.a.select": "EXAMPLE-1"}, {"providers.a.accepted_fraction": 0.5})
    )
    assert same["images_per_day"] == pytest.approx(row["images_per_day"], rel=0.2)
    assert chosen["images_bought"] < two["images_bought"] < same["images_bought"]
    assert fewer["images_bought"] == pytest.approx(same["images_bought"] / 2, rel=0.2)


def test_the_life_begins_with_the_mission_or_else_with_the_providers_newest_elements():
    providers, day = [seller("pattern"), REAL], datetime.date(2027, 6, 1)
    assert load_problem(TYPHOONS, {"providers": providers}).job.start == datetime.date(2027, 1, 1)
    job = load_problem(TYPHOONS, {"providers": providers, "mission.start": day}).job
    assert job.start == day and job.providers[1].start.startswith("2027-06-01")
