"""A stored deck is read by the names of its fields."""

import shutil
from typing import NamedTuple

import h5py
import numpy as np
import pytest
from numpy.lib.recfunctions import append_fields, repack_fields

import recon
from recon.missions.imaging.events.event import Event, events_of
from recon.records import read_by_name
from tests.release.transcripts import PINNED
from tests.support import recon_here


def stored_events():
    with h5py.File(PINNED / "sun_synchronous.h5") as file:
        return file["decks/final/events"][()]


def test_a_field_that_is_added_later_takes_its_default():
    stored = stored_events()
    fields = list(Event.__annotations__.items())
    later = NamedTuple("Later", [*fields[:2], ("urgency", int), *fields[2:]])
    later._field_defaults = Event._field_defaults | {"urgency": 3}
    events = read_by_name(later, stored, "events")
    assert events["urgency"].tolist() == [3] * len(stored)
    assert events[list(stored.dtype.names)].tolist() == stored.tolist()


def test_a_field_that_is_missing_or_unknown_is_refused():
    stored = stored_events()
    with pytest.raises(recon.InputError, match="lack the field revisit_hours"):
        events_of(stored[[name for name in stored.dtype.names if name != "revisit_hours"]])
    with pytest.raises(recon.InputError, match="field cloud that is unknown here; upgrade"):
        events_of(append_fields(stored, "cloud", np.zeros(len(stored)), usemask=False))


@pytest.mark.parametrize("name", ["reconfigurable", "rapid_launch"])
def test_a_run_whose_fields_are_laid_out_otherwise_resumes_and_compares_alike(tmp_path, name):
    path = shutil.copy(PINNED / f"{name}-stopped.h5", tmp_path / "other.h5")
    with h5py.File(path, "r+") as file:
        for group in file["decks"].values():
            events = group.pop("events")[()]
            fields = [(field, ">f8") for field in reversed(events.dtype.names)]
            group["events"] = repack_fields(events[[field for field, _ in fields]]).astype(fields)
    usual = shutil.copy(PINNED / f"{name}-stopped.h5", tmp_path / "usual.h5")
    runs = [recon.run(PINNED / f"{name}.toml", file) for file in (path, usual)]
    assert str(runs[0].front) == str(runs[1].front)
    # Runs on the same decks are resampled together, so the bands show whether that was seen.
    tables = [recon_here("compare", run.path, PINNED / "static.h5").stdout for run in runs]
    assert tables[0] == tables[1] != ""
    recon_here("report", path, "--out", tmp_path / "report.html")
