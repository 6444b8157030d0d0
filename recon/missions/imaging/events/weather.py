"""The cloud fraction of each event of a deck. `sky_conditions` draws the cloudy times from it."""

import dataclasses
import functools
import hashlib
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, ModelWrapValidatorHandler, ValidationInfo, model_validator

from recon.arrays import Floats, Ints, Records
from recon.errors import InputError, warn
from recon.files.archives import on_disk, sha256_of
from recon.files.regions import is_file_name
from recon.missions.imaging.events.event import CLOUD_UNSET
from recon.missions.imaging.events.seasons import month_of
from recon.names import hint_for
from recon.settings import Section, key

if TYPE_CHECKING:
    from recon.geography.grids import Grid

CLIMATOLOGY = "climatology"
SEASONS = ("DJF", "MAM", "JJA", "SON")
_MAX_GRID_BYTES = 2_000_000_000


def _as_cloud(given: object) -> object:
    # Checked here, because a union would add its other members' complaints.
    if isinstance(given, int | float) and not isinstance(given, bool):
        if not 0 <= given <= 1:
            raise ValueError(
                f"{given:g} is no share from 0 to 1" + "; is it in percent?" * (given > 1)
            )
        return float(given)
    if isinstance(given, str) and not is_file_name(given) and given != CLIMATOLOGY:
        raise ValueError(f"{given!r} is no share and no file; {hint_for(given, [CLIMATOLOGY])}")
    names = given if isinstance(given, list) else [given]
    if (
        len(names) not in (1, 4, 12)
        or not all(isinstance(name, str) for name in names)
        or given == [CLIMATOLOGY]
    ):
        raise ValueError(f'expected a share, "{CLIMATOLOGY}", or 1, 4 or 12 files, not {given!r}')
    return given


class Cloudiness(Section):
    """Where the cloud is."""

    cloud: Annotated[float | str | list[str], BeforeValidator(_as_cloud)] | None = None
    """The share of the time that is cloudy, `"climatology"`, or grids of that share: one for the
    year, four for the seasons from December on, or twelve files or bands for the months from
    January on. Unset, the sky is clear."""
    cloud_full_scale: float = key(1.0, 1e-6, 1e6)
    """What your grids hold where it is always cloudy: 100 for percent, 8 for oktas."""
    cloud_persistence_hours: float = key(12.0, 0.1, 8760)
    """Time after which the correlation of the cloud over a target has fallen to 1/e."""
    cloud_system_km: float = key(250.0, 1, 40_000)
    """Over an area: side of the squares that each have a weather of their own. Illustrative."""
    broken_cloud_fraction: float = key(0.3, 0, 1)
    """Share of the time in which such a square is neither all clear nor all cloudy, but has
    patches of both. Illustrative."""
    cloud_patch_km: float = key(10.0, 0.1, 40_000)
    """Side of those patches. Illustrative."""
    cloud_sha256: str | None = None
    """Digest of the grids. Recon fills it in."""

    @model_validator(mode="wrap")
    @classmethod
    def _record_grid_digest(
        cls, given: Any, check: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        """Check that a new job's grids can be read, and record their paths and digest.

        A stored job has the digest already, and so opens without the files.
        """
        table, draft = check(given), info.context
        if not table._cloud_files or table.cloud_sha256:
            return table
        paths = [
            str((draft.locate("observation.cloud", name) if draft else Path(name)).resolve())
            for name in table._cloud_files
        ]
        cloud = paths if isinstance(table.cloud, list) else paths[0]
        table = table.model_copy(update={"cloud": cloud, "cloud_sha256": _digest_of_files(paths)})
        table._cloud_grids()
        return table

    @property
    def _cloud_files(self) -> list[str]:
        if isinstance(self.cloud, list):
            return self.cloud
        return [self.cloud] if isinstance(self.cloud, str) and self.cloud != CLIMATOLOGY else []

    @property
    def has_cloud_grids(self) -> bool:
        """Whether the cloud comes from the user's own files."""
        return bool(self._cloud_files)

    def _cloud_grids(self) -> list["Grid"]:
        if self.cloud == CLIMATOLOGY:
            return _climatology()
        return _user_grids(tuple(self._cloud_files), self.cloud_sha256, self.cloud_full_scale)

    def cloud_at(self, latitude_deg: Floats, longitude_deg: Floats, month: Ints) -> Floats:
        """Return the share of the time that is cloudy at some places, in months counted from 1."""
        if self.cloud is None or isinstance(self.cloud, float):
            return np.full(len(month), self.cloud or 0.0)
        grids = self._cloud_grids()
        which = {1: 0 * month, 4: month % 12 // 3, 12: month - 1}[len(grids)]
        shares = np.array([grid.at(latitude_deg, longitude_deg) for grid in grids])
        shares = shares[which, np.arange(len(month))]
        if (unknown := np.isnan(shares)).any():
            k = int(unknown.argmax())
            file = self._cloud_files[which[k] % len(self._cloud_files)]
            raise InputError(
                f"{file} (observation.cloud) has no value for an event at "
                f"latitude {latitude_deg[k]:.2f}, longitude {longitude_deg[k]:.2f}; widen the "
                "grid, or narrow events.within"
            )
        return shares

    def add_cloud(self, deck: Records, start_offset_days: float) -> None:
        """Fill in each unset cloud fraction. The life begins `start_offset_days` after 20 March."""
        events = deck[unset := deck["cloud_fraction"] == CLOUD_UNSET]
        month = month_of(events["time_days"] + start_offset_days)
        shares = self.cloud_at(events["latitude_deg"], events["longitude_deg"], month)
        deck["cloud_fraction"][unset] = shares


def _digest_of_files(paths: list[str] | tuple[str, ...]) -> str:
    if missing := [path for path in paths if not on_disk(Path(path)).is_file()]:
        raise InputError(f"{missing[0]}: no such file, and drawing decks needs observation.cloud")
    parts = b"".join(sha256_of(Path(path), _MAX_GRID_BYTES) for path in paths)
    return hashlib.sha256(parts).hexdigest()


@functools.cache
def _climatology() -> list["Grid"]:
    folder, grids = resources.files("recon").joinpath("data/cloud"), []
    for season in SEASONS:
        with resources.as_file(folder.joinpath(f"{season}.asc")) as path:
            grids += _read_cloud_grids(path, 100.0)
    return grids


@functools.lru_cache(maxsize=2)
def _user_grids(paths: tuple[str, ...], sha256: str | None, full_scale: float) -> list["Grid"]:
    if _digest_of_files(paths) != sha256:
        raise InputError(
            f"{', '.join(paths)}: changed since this job recorded its observation.cloud_sha256; "
            "restore the files, or start a new run"
        )
    grids = [grid for path in paths for grid in _read_cloud_grids(Path(path), full_scale)]
    if len(grids) > len(paths) > 1:
        raise InputError("observation.cloud lists several files, so each must name one band")
    if full_scale > 1 and 0 < max(np.nanmax(grid.values) for grid in grids) <= 1 / full_scale:
        warn(
            f"{paths[0]}: no value is above 1, so observation.cloud_full_scale = {full_scale:g} "
            "leaves hardly any cloud"
        )
    return grids


def _read_cloud_grids(path: Path, full_scale: float) -> list["Grid"]:
    """Read a file's grids of cloud cover."""
    # Imported late, since workers read no grid.
    from recon.files.gis.grid_files import read_grids

    return [_as_fractions(path, grid, full_scale) for grid in read_grids(path, "share")]


def _as_fractions(path: Path, grid: "Grid", full_scale: float) -> "Grid":
    """Scale a grid of cloud cover to fractions from 0 to 1."""
    if np.isnan(largest := np.fmax.reduce(grid.values, axis=None)):
        raise InputError(f"{path}: every cell is marked as missing")
    if largest > full_scale * (1 + 1e-6):
        raise InputError(
            f"{path}: holds values up to {largest:g}, above observation.cloud_full_scale = "
            f"{full_scale:g}; set that to 100 for percent, or 8 for oktas"
        )
    return dataclasses.replace(grid, values=np.minimum(grid.values / full_scale, 1.0))
