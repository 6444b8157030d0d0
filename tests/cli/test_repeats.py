"""An option or a key that is given twice is never dropped without a word."""

import warnings

import pytest
import typer

import recon
from recon.cli import app
from recon.files.studies import read_study
from tests.processes import long
from tests.release.transcripts import PINNED
from tests.support import DATA, recon_here, recon_process, table_of

JOB = DATA / "inputs" / "job.toml"
COMMANDS = typer.main.get_command(app).commands


def with_warnings(function, *args, **kwargs):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*args, **kwargs)
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_of_every_command_takes_all_its_values_or_warns(name):
    command = COMMANDS[name]
    for option in command.params:
        if (flag := option.opts[0]).startswith("--") and not option.is_flag:
            words = [flag, "1", f"{flag}=2"]
            context, said = with_warnings(command.make_context, name, words, resilient_parsing=True)
            if option.multiple:
                assert (list(map(str, context.params[option.name])), said) == (["1", "2"], [])
            else:
                assert said == [f"{flag} is given 2 times; only the last, 2, is used"]


@long
def test_a_script_that_overrides_an_option_keeps_its_result_and_is_told_once():
    words = "elements", PINNED / "static.toml", PINNED / "static.csv"
    done = recon_process(*words, "--design", 2, "--design", 1)
    assert done.stdout == recon_here(*words, "--design", 1).stdout
    assert done.stderr == "Warning: --design is given 2 times; only the last, 1, is used\n"


def test_all_conditions_on_a_front_hold():
    costs = sorted(row["cost_musd"] for row in recon.load(PINNED / "static.h5").front)
    low, high = f"cost_musd > {costs[0] + 1e-6} or cost_musd < 0", f"cost_musd < {costs[-1] - 1e-6}"
    rows = table_of(
        recon_here("front", PINNED / "static.h5", "--where", low, "--where", high).stdout
    )
    assert sorted(float(row["cost_musd"]) for row in rows) == costs[1:-1]


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        (["search.seed=3", "search.seed=2"], 1),
        (["search={seed=3}", "search.seed=2"], 1),
        (["search.seed=4", "search={seed=3}", "search.seed=2"], 2),
        (["search.seed=2", "search.seed=2"], 0),
    ],
)
def test_the_last_value_of_a_key_holds_with_a_warning(settings, warned):
    done, said = with_warnings(recon_here, "decks", JOB, *(f"--set={one}" for one in settings))
    assert done.stdout == recon_here("decks", JOB, "--set", "search.seed=2").stdout
    assert ["search.seed is given more than once" in text for text in said] == [True] * warned


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"search.seed": 3, "search": {"seed": 2}}, "the last value, 2, is used"),
        (
            {"platforms.radar.dry_mass_kg": 99, "platforms": "today"},
            "platforms.radar.dry_mass_kg has no effect, as platforms is given after it",
        ),
        (
            {
                "platforms": "today",
                "platforms.radar.dry_mass_kg": 99,
                "platforms.Radar.dry_mass_kg": 9,
            },
            "platforms.radar.dry_mass_kg has no effect",
        ),
    ],
)
def test_two_spellings_of_a_key_in_a_dictionary_get_a_warning(settings, message):
    for arguments in ({"job": JOB, "settings": settings}, {"job": settings}):
        assert any(message in text for text in with_warnings(recon.decks, **arguments)[1])


def test_two_spellings_of_a_key_in_a_job_or_a_study_get_a_warning(tmp_path):
    (job := tmp_path / "job.toml").write_text('"search.seed" = 3\n[search]\nseed = 2')
    assert with_warnings(recon.decks, job)[1] == [
        f"{job}: search.seed is given more than once; the last value, 2, is used"
    ]
    (study := tmp_path / "study.toml").write_text(
        f"[[runs]]\njobs = '{JOB}'\nvary.'search.seed' = [1]\nvary.search.seed = [2, 3]"
    )
    runs, [said] = with_warnings(read_study, study)
    assert (len(runs), "the last value, [2, 3], is used" in said) == (2, True)


def test_a_key_that_geojson_repeats_gets_a_warning(tmp_path):
    (path := tmp_path / "a.geojson").write_text(
        '{"type": "Point", "coordinates": [1, 2], "coordinates": [3, 4]}'
    )
    rows, said = with_warnings(recon.decks, JOB, settings={"events.locations": path})
    assert rows[0]["latitude_deg"] == pytest.approx(4)
    assert any("'coordinates' more than once" in text for text in said)
