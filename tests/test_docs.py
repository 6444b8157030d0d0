import re
import shlex
import shutil

import pytest

from scripts.make_reference import FOLDER, pages
from tests.support import ROOT, SMALL, recon_here, set_options

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_job_reference_is_up_to_date():
    written = {path.name: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.md")}
    assert written == pages(), "run: make reference"


def test_every_key_has_a_meaning():
    assert not [
        line for text in pages().values() for line in text.splitlines() if line.endswith("|  |")
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    "name", ["commands.md", "coverage.md", "fleet.md", "real-fleets.md", "launch-plans.md"]
)
def test_the_examples_of_a_page_run(tmp_path, monkeypatch, name):
    shutil.copytree(ROOT / "jobs", tmp_path / "jobs")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    lines = re.findall(r"^recon (.*?)(?: > (\S+))?$", page, re.MULTILINE)
    assert len(lines) > 5
    # The launches of a plan need their five years.
    small = SMALL | {"spacecraft.lifetime_years": 5.0} if name == "launch-plans.md" else SMALL
    for line, target in lines:
        command, *words = shlex.split(line)
        if command == "init":
            assert "Wrote" in recon_here(command, *words).stderr
            continue
        words = [command, *words, *set_options(small) * words[0].endswith(".toml")]
        done = recon_here(*words, *["--ranks", 1] * (command == "run"))
        assert done.stdout
        if target:
            (tmp_path / target).write_text(done.stdout)
