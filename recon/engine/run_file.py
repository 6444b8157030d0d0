"""The HDF5 run file. docs/run-file.md describes its layout."""

import contextlib
import dataclasses
import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from recon.arrays import Floats, Ints
from recon.engine.stored_tables import CommonTables, common_tables, damaged_run
from recon.errors import InputError
from recon.files.atomic import is_contention, replace_file, retry_on_contention
from recon.files.tables import columns_of
from recon.search.state import GENERATION, SearchState, evaluation_dtype

FORMAT = "recon-run"
FORMAT_VERSION = 1
_SIGNATURE = b"\x89HDF\r\n\x1a\n"

Deck = NDArray[Any]


@dataclass
class Totals:
    """What a run has used, over all its starts."""

    simulations: int = 0
    wall_s: float = 0.0
    # Summed over ranks: time in tasks, and time without one.
    busy_s: float = 0.0
    idle_s: float = 0.0
    # Rank 0's time between batches, while all others wait, and the part of it spent saving.
    master_s: float = 0.0
    checkpoint_s: float = 0.0


@dataclass
class Scores:
    """Designs scored on the final decks: a row each, and each simulated figure on every deck."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    samples: dict[str, Floats] = field(default_factory=dict)
    # On the front of a racing search: what it has shown of its answer, as plain values.
    findings: dict[str, Any] = field(default_factory=dict)

    def take(self, places: Ints) -> "Scores":
        """Return some of the designs."""
        samples = {name: values[places] for name, values in self.samples.items()}
        return Scores([self.rows[place] for place in places], samples, self.findings)


@dataclass
class RunData:
    """The content of a run file."""

    # As it is stored. To change it, call `set_job`.
    job: dict[str, Any]
    # The variables and objectives, so that the file explains its own columns.
    problem: dict[str, Any]
    decks: list[Deck]
    final_decks: list[Deck]
    search: SearchState
    totals: Totals = field(default_factory=Totals)
    # None until the run has finished.
    front: Scores | None = None
    # Wall time per evaluation since the latest start, whose ranks may differ from earlier ones.
    pace_s: float = math.nan
    # The versions of Recon that have worked on the run, in order.
    versions: list[str] = field(default_factory=list)
    # Further decks, on which a racing search simulates only the designs that need them.
    extra_decks: list[Deck] = field(default_factory=list)
    extra_final_decks: list[Deck] = field(default_factory=list)
    # Whether the call that has just worked on it ended at search.time_limit_s. It is not stored.
    out_of_time: bool = False
    # A racing search's best or nearest design, for the progress line. It is not stored.
    leader_text: str = ""
    # What messages call the run.
    origin: Path | str = "the run"
    common: CommonTables = field(init=False)

    def __post_init__(self) -> None:
        self.set_job(self.job)

    def set_job(self, job: dict[str, Any]) -> None:
        """Replace the job, and with it `common`."""
        self.job, self.common = job, common_tables(job, self.origin)


def save_run(path: Path, run: RunData) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the last one whole."""
    # HDF5 copes badly with a failed write, so it writes to memory.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        _write(file, run)
    try:
        replace_file(path, image.getbuffer())
    except OSError as error:
        kept = "; the last checkpoint is whole" if retry_on_contention(path.exists) else ""
        raise InputError(f"{path}: cannot save the run: {error.strerror}{kept}") from error


def _write(file: h5py.File, run: RunData) -> None:
    file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
    file.attrs.update(finished=run.front is not None, pace_s=run.pace_s)
    file.attrs["written_by"] = " ".join(run.versions)
    file["job"], file["problem"] = json.dumps(run.job), json.dumps(run.problem)
    file.create_group("totals").attrs.update(dataclasses.asdict(run.totals))
    sets = {"search": run.decks, "final": run.final_decks}
    extra = {"extra_search": run.extra_decks, "extra_final": run.extra_final_decks}
    for name, decks in (sets | {name: own for name, own in extra.items() if own}).items():
        events = np.concatenate(decks) if decks else np.zeros(0)
        lengths = np.array([len(deck) for deck in decks], np.int64)
        _write_arrays(file, f"decks/{name}", {"events": events, "lengths": lengths})

    state = run.search
    _write_arrays(file, "evaluations", _arrays_by_field(state.evaluations))
    _write_arrays(file, "history", _arrays_by_field(state.history))
    arrays = {"archive": state.archive, "population": state.population, "waiting": state.waiting}
    _write_arrays(file, "search", arrays)
    _write_arrays(file, "search/extra", state.extra)
    file["search/generator"] = json.dumps(state.generator.bit_generator.state)
    file["search"].attrs["converged"] = state.converged
    if run.front is not None:
        others = dict(run.front.samples)
        first = others.pop(_first_simulated(run.problem), np.zeros((len(run.front.rows), 0)))
        _write_arrays(file, "front", {"samples": first})
        if others:
            _write_arrays(file, "front/other_samples", others)
        _write_arrays(file, "front/columns", _as_columns(run.front.rows))
        if run.front.findings:
            file["front/findings"] = json.dumps(run.front.findings)


def _first_simulated(problem: Mapping[str, Any]) -> str:
    """Return the figure that `front/samples` holds; empty if nothing is simulated."""
    return next(
        (objective["name"] for objective in problem["objectives"] if objective["simulated"]), ""
    )


def _arrays_by_field(records: NDArray[Any]) -> dict[str, NDArray[Any]]:
    return {name: records[name] for name in records.dtype.names or ()}


def _as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, NDArray[Any]]:
    columns = {}
    for name in columns_of(rows):
        values = [row.get(name) for row in rows]
        if any(isinstance(value, str) for value in values):
            texts = ["" if value is None else str(value) for value in values]
            columns[name] = np.array(texts, h5py.string_dtype())
        else:
            columns[name] = np.array([np.nan if value is None else value for value in values])
    return columns


def _write_arrays(file: h5py.File, name: str, arrays: Mapping[str, NDArray[Any]]) -> None:
    group = file.create_group(name, track_order=True)
    for key, array in arrays.items():
        # A checksum turns silent damage into an error. It needs chunks; one is the fastest.
        checked = array.size > 0 and array.ndim > 0 and array.dtype != object
        chunks = (min(len(array), 2**20), *array.shape[1:]) if checked else None
        # A slash in a user's column name would start a group.
        safe_key = key.replace("%", "%25").replace("/", "%2F")
        group.create_dataset(safe_key, data=array, chunks=chunks, fletcher32=checked)


@contextlib.contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    """Open a run file of a known format, and turn any fault in its content into a clear error."""
    raw = path.open("rb")
    try:
        # Through a Python file HDF5 takes no lock, which some file systems would refuse.
        with raw, h5py.File(raw, "r") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise InputError(f"{path}: an HDF5 file, but not a Recon run")
            if (found := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"{path}: run file format {found} is newer than this Recon reads "
                    f"({FORMAT_VERSION}); upgrade Recon"
                )
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        if is_contention(error):
            raise
        raise damaged_run(path, error) from error


def is_run_file(path: Path) -> bool:
    """Return whether a path is a run file: by its first bytes or, failing that, by its suffix."""
    with contextlib.suppress(OSError, ValueError):
        # Reading from a pipe would consume its data.
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
    return path.suffix == ".h5"


def load_run(path: Path) -> RunData:
    """Read a whole run file. A run that is writing it is not disturbed."""
    try:
        return retry_on_contention(lambda: _load(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def _load(path: Path) -> RunData:
    with _open(path) as file:
        front, problem = None, json.loads(file["problem"][()])
        if file.attrs["finished"]:
            columns = {name: array.tolist() for name, array in _read(file["front/columns"]).items()}
            cells = zip(*columns.values(), strict=True)
            rows = [dict(zip(columns, values, strict=True)) for values in cells]
            first = _first_simulated(problem)
            samples = {first: file["front/samples"][()]} if first else {}
            if "front/other_samples" in file:
                samples |= _read(file["front/other_samples"])
            findings = json.loads(file["front/findings"][()]) if "front/findings" in file else {}
            front = Scores(rows, samples, findings)
        return RunData(
            json.loads(file["job"][()]),
            problem,
            _read_decks(file["decks/search"]),
            _read_decks(file["decks/final"]),
            _read_search(file),
            Totals(**{name: value.item() for name, value in file["totals"].attrs.items()}),
            front,
            float(file.attrs.get("pace_s", math.nan)),
            file.attrs["written_by"].split(),
            _read_decks(file.get("decks/extra_search")),
            _read_decks(file.get("decks/extra_final")),
            origin=path,
        )


def _read(group: h5py.Group) -> dict[str, NDArray[Any]]:
    return {
        name.replace("%2F", "/").replace("%25", "%"): (
            dataset.asstr() if dataset.dtype == object else dataset
        )[()]
        for name, dataset in group.items()
    }


def _read_decks(group: h5py.Group | None) -> list[Deck]:
    if group is None:
        return []
    return np.split(group["events"][()], np.cumsum(group["lengths"][()]))[:-1]


def _read_records(group: h5py.Group, dtype: np.dtype) -> NDArray[Any]:
    names = dtype.names or ()
    records = np.zeros(len(group[names[0]]), dtype)
    for name in names:
        records[name] = group[name][()]
    return records


def _read_search(file: h5py.File) -> SearchState:
    search, evaluations = file["search"], file["evaluations"]
    generator = np.random.Generator(np.random.PCG64())
    generator.bit_generator.state = json.loads(search["generator"][()])
    dtype = evaluation_dtype(evaluations["design"].shape[1], evaluations["objectives"].shape[1])
    return SearchState(
        generator,
        _read_records(evaluations, dtype),
        search["waiting"][()],
        search["archive"][()],
        search["population"][()],
        _read_records(file["history"], GENERATION),
        bool(search.attrs["converged"]),
        _read(search["extra"]),
    )
