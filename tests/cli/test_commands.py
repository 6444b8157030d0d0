import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

import recon
from recon.cli.output import is_terminal
from tests.processes import long
from tests.support import RECON, SCENARIO_1, SMALL, recon_here, recon_process, set_options, table_of

DESIGNS = """\
note,architecture,altitude_km,inclination_deg,planes,satellites_per_plane,phasing,aperture_m,Performance
"b, first",static,500,60,12,1,7,0.30,stale
a,sun_synchronous,500,,2,5,,0.3,stale
"""


def test_evaluate_keeps_rows_and_unknown_columns_and_replaces_stale_figures(tmp_path):
    (tmp_path / "designs.csv").write_text(DESIGNS)
    rows = table_of(
        recon_here("evaluate", SCENARIO_1, tmp_path / "designs.csv", *set_options(SMALL)).stdout
    )
    assert [(row["note"], row["aperture_m"]) for row in rows] == [
        ("b, first", "0.30"),
        ("a", "0.3"),
    ]
    assert "Performance" not in rows[0]
    for row in rows:
        assert (
            float(row["performance_low"])
            < float(row["performance"])
            < float(row["performance_high"])
        )
        assert row["feasible"] == "true"


def test_decks_follow_the_seed_and_the_final_ones_are_fresh():
    def decks(*words):
        return table_of(recon_here("decks", SCENARIO_1, *words).stdout)

    search, final = decks(), decks("--final")
    assert list(search[0])[:4] == ["deck", "time_days", "latitude_deg", "longitude_deg"]
    assert [len({row["deck"] for row in rows}) for rows in (search, final)] == [24, 96]
    times = [{row["time_days"] for row in rows} - {"17.5"} for rows in (search, final)]
    assert not times[0] & times[1]
    assert decks("--set", "search.seed=2") != search
    assert decks("--set", "search.seed=2", "--set", "monte_carlo.seed=1") == search
    assert decks("--set", "monte_carlo.decks=2") == [row for row in search if int(row["deck"]) < 2]


def test_a_terminal_gets_an_aligned_table(small_run, monkeypatch):
    monkeypatch.setenv("RECON_TERMINALS", "<stdout>")
    monkeypatch.setenv("COLUMNS", "60")
    assert max(map(len, recon_here("front", small_run).stdout.splitlines())) <= 60
    monkeypatch.setenv("COLUMNS", "200")
    lines = recon_here("front", small_run).stdout.splitlines()
    rule = next(number for number, line in enumerate(lines) if line.startswith("---"))
    assert len(lines) - rule - 1 == len(recon.load(small_run).front)
    assert len({len(line) for line in lines[rule:]}) == 1
    assert "," not in "".join(lines)


def test_a_run_without_a_feasible_design_says_what_is_in_the_way(tmp_path):
    recon.run(SCENARIO_1, tmp_path / "run.h5", settings=SMALL | {"variables.inclination_deg": 30})
    done = recon_here("front", tmp_path / "run.h5")
    assert not done.stdout
    assert "max_revisit_hours" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["decks", SCENARIO_1, "--set", "events.location=uniform"], "events.locations"),
        (["front", "missing.h5"], "missing.h5"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(words, message):
    done = recon_process(*words, code=2)
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not done.stdout


def test_open_mpis_pseudo_terminal_is_not_taken_for_a_person(monkeypatch):
    stream = SimpleNamespace(isatty=lambda: True, name="<stdout>")
    assert is_terminal(stream)
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "2")
    assert not is_terminal(stream)
    monkeypatch.setenv("RECON_TERMINALS", "<stdout> <stderr>")
    assert is_terminal(stream)


@long
def test_a_closed_pipe_is_no_fault_and_a_full_disk_is_one_line():
    command = [*RECON, "decks", SCENARIO_1, "--final"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0
    if Path("/dev/full").exists():
        with Path("/dev/full").open("w") as full:
            done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@long
def test_a_slip_that_spoils_a_whole_study_is_told_once_and_writes_nothing(tmp_path):
    words = "run", SCENARIO_1.with_name("study.toml"), "--out", tmp_path / "runs", "--ranks", 1
    done = recon_process(*words, "--set", "search.max_evals=4", code=2)
    assert done.stderr.count("unknown key") == 1
    assert not (tmp_path / "runs").exists()


@long
def test_tables_are_utf_8_in_any_locale(tmp_path):
    designs = tmp_path / "designs.csv"
    designs.write_text(
        "name,altitude_km,planes,satellites_per_plane,aperture_m\n東京,500,2,2,0.3\n", "utf-8"
    )
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    settings = set_options(SMALL | {"constellation.architecture": "sun_synchronous"})
    done = recon_process("evaluate", SCENARIO_1, designs, *settings, env=ascii_only)
    assert table_of(done.stdout)[0]["name"] == "東京"


def test_the_empty_cells_of_r_are_empty(tmp_path):
    header = "architecture,pattern,altitude_km,phasing,planes,satellites_per_plane,aperture_m"
    (tmp_path / "r.csv").write_text(f"{header}\nsun_synchronous,NA,500,NA,2,2,0.3\n")
    [row] = recon.evaluate(SCENARIO_1, tmp_path / "r.csv", settings=SMALL)
    assert (row["satellites"], row["pattern"]) == (4, "")
