"""docs/tutorial.md, from top to bottom, on small budgets."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from tests.processes import long
from tests.support import ROOT, recon_here, recon_process, set_options, table_of

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
BRIEF = {"search.max_evaluations": 400, "monte_carlo.decks": 4, "monte_carlo.final_decks": 8}
# The first columns of the USGS's feeds.
HEADER = "time,latitude,longitude,depth,mag,magType,nst,gap,dmin,rms,net,id,updated,place,type"


def made_up_feed():
    """Return a feed, and the places of its strong and shallow earthquakes."""
    rng = np.random.default_rng(1)
    rows = rng.uniform([-40, -180, 0, 4.5], [45, 180, 140, 6], (200, 4)).round(2).tolist()
    lines = [
        f"2026-11-{1 + k % 30:02}T05:10:38.810Z,{','.join(map(str, row))},mb,32,111,1.4,0.7,us,"
        f'us{k},2026-12-01T00:00:00.000Z,"40 km W of Somewhere, Else",earthquake'
        for k, row in enumerate(rows)
    ]
    wanted = {(north, east) for north, east, depth, mag in rows if mag >= 5 and depth < 70}
    return "\n".join([HEADER, *lines]), wanted


def follow(line, feed):
    """Carry out one line of a shell, and return what it printed."""
    line, _, target = line.partition(" > ")
    program, command, *words = shlex.split(line)
    if program == "curl":
        return Path(words[0].rpartition("/")[2]).write_text(feed)
    words += set_options(BRIEF) * (command in ("run", "decks"))
    # `run` takes over the process's signals, so it gets one of its own.
    printed = (recon_process if command == "run" else recon_here)(command, *words).stdout
    if target:
        Path(target).write_text(printed)
    return printed


@long
@pytest.mark.filterwarnings("ignore:Costs rest on illustrative")
def test_the_tutorial_leads_from_a_catalogue_to_its_reports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (feed, wanted), headlines = made_up_feed(), []
    for language, block in re.findall(r"```(sh|toml)\n(.*?)```", PAGE, re.DOTALL):
        if language == "toml":
            Path(block.split("\n")[0].removeprefix("# ")).write_text(block)
            continue
        for line in block.splitlines():
            printed = follow(line, feed)
            headlines += [printed] * line.startswith("recon report")

    events = table_of(Path("events.csv").read_text())
    assert {(float(row["latitude_deg"]), float(row["longitude_deg"])) for row in events} <= wanted
    budget, less, quick, floods = headlines
    fronts = [
        row for name in ("front", "static") for row in table_of(Path(f"{name}.csv").read_text())
    ]
    for headline, most_musd in ((budget, 120), (less, 80)):
        within = [row for row in fronts if float(row["cost_musd"]) <= most_musd]
        best = max(within, key=lambda row: float(row["performance"]))
        assert f"Within ${most_musd}M, the best buy is {best['satellites']} satellite" in headline
    cheapest = min(table_of(Path("quick.csv").read_text()), key=lambda row: float(row["cost_musd"]))
    assert float(cheapest["first_image_hours_p90"]) <= 12 and cheapest["platform"] == "radar"
    assert f"meets the requirements costs ${float(cheapest['cost_musd']):.3g}M" in quick
    assert "radar satellites" in floods
    assert "Earthquake imaging" in Path("quakes.html").read_text(encoding="utf-8")
