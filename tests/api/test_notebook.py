"""Recon in a real Jupyter kernel."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import Hold, long, outcome
from tests.support import ROOT, SCENARIO_1, SMALL

EXAMPLE = ROOT / "examples" / "analysis.ipynb"


@pytest.fixture(autouse=True)
def own_jupyter(tmp_path, monkeypatch):
    """Keep a user's kernels and start-up files out, so that the kernel is this Python."""
    for name in ("JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)


def outputs_of(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


@long
def test_the_example_runs(tmp_path):
    notebook = nbformat.read(EXAMPLE, as_version=4)
    assert not outputs_of(notebook), "commit the notebook without its outputs"
    outputs = outputs_of(NotebookClient(notebook, timeout=900).execute())
    shown = [output.data for output in outputs if "data" in output]
    assert sum("image/png" in data for data in shown) == 1
    assert sum("finished after 600" in data.get("text/html", "") for data in shown) == 2
    assert any("value_percent" in data["text/plain"] for data in shown)
    assert "\r[" in "".join(output.get("text", "") for output in outputs)
    assert "</html>" in (tmp_path / "analysis" / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "analysis" / "chosen.tle").read_text().startswith("D1-S1")


@long
def test_an_interrupt_saves_the_run_and_the_same_call_resumes_it(small_run, tmp_path):
    hold = Hold(tmp_path)
    call = f"recon.run({str(SCENARIO_1)!r}, 'run.h5', settings={SMALL}, ranks=2)"
    sources = [
        "import os, pathlib, recon; pathlib.Path('pid').write_text(str(os.getpid()))",
        call,
        "os.remove('hold'); recon.load('run.h5').status['state']",
        call,
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    client = NotebookClient(notebook, timeout=600, allow_error_names=["Stopped"])
    with ThreadPoolExecutor() as threads:
        running = threads.submit(client.execute, env=hold.env)
        hold.reached(lambda: not running.done())
        # Jupyter interrupts the kernel's whole group.
        os.killpg(int((tmp_path / "pid").read_text()), signal.SIGINT)
        _, stopped, state, resumed = (cell.outputs for cell in running.result().cells)
    assert stopped[-1].evalue == "stopped by a signal; the same call resumes run.h5"
    assert state[-1].data["text/plain"] == "'stopped'"
    assert "Resuming run.h5 on 2 rank(s)" in "".join(one.get("text", "") for one in resumed)
    assert outcome(tmp_path / "run.h5") == outcome(small_run)
