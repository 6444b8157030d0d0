"""How the results of imaging runs are shown and extended. The model is imported only on demand."""

import functools
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from recon.engine.figures import figure_of
from recon.engine.percentiles import percentile_in
from recon.engine.requirements import requirements_of
from recon.engine.run_file import Scores
from recon.engine.stored_tables import typed_job
from recon.errors import InputError
from recon.missions.hooks import (
    Columns,
    FrontReview,
    FrontScorer,
    JobToChange,
    ResultHooks,
    RunComparison,
    sets_any,
)
from recon.missions.imaging.job.front_tables import FrontTables
from recon.missions.imaging.job.result_notes import fleet_assumptions, row_warnings, sees_nothing
from recon.missions.imaging.job.uncertainty import is_price

_MAIN_COLUMNS = (
    *("satellites", "providers", "performance", "cost_musd"),
    *("mapped_delivery_hours", "mapped_hours"),
    *("survey_fraction", "first_image_hours", "delivery_hours"),
    *("images_per_day", "global_altitude_km", "inclination_deg", "platform", "aperture_m"),
    "planes",
)
# The keys and tables on which the decks depend, beside those of any mission.
_DECK_KEYS = (
    *("spacecraft.lifetime_years", "reliability", "platforms", "surveys", "providers"),
    *("mission.start", "fleet.file", "fleet.start", "fleet.phases"),
    *("observation.cloud", "observation.cloud_full_scale"),
)
_SETBACK_KEYS = [
    f"reliability.{name}" for name in ("tolerate_losses", "lost_launch", "late_launch", "late_days")
]


class ImagingResultHooks(ResultHooks):
    """Adds percentiles over events, an existing fleet, and the comparison of fronts."""

    @functools.cached_property
    def _tables(self) -> FrontTables:
        return typed_job(FrontTables, self.job, self.origin)

    def main_columns(self, percentiles: Collection[int]) -> list[str]:
        return [*(f"first_image_hours_p{percent}" for percent in percentiles), *_MAIN_COLUMNS]

    def assumptions(self) -> str:
        return fleet_assumptions(self._tables)

    def row_warnings(self, rows: Sequence[Columns]) -> list[str]:
        return row_warnings(self._tables, rows)

    def review_front(self, rows: Sequence[Columns], baseline: Columns | None) -> FrontReview:
        numbered = enumerate(rows, 1)
        return FrontReview(useless=[k for k, row in numbered if sees_nothing(row, baseline)])

    def findings_notes(self, front: Scores) -> list[str]:
        if not front.findings:
            return []
        from recon.missions.imaging.report.findings import budget_text, findings_facts
        from recon.missions.imaging.report.glossary import GLOSSARY

        limits = requirements_of(self._tables.requirements)
        facts = findings_facts(front.findings, limits, GLOSSARY._replace(limits=limits))
        return [text for _, text in facts] or [budget_text(front.findings, GLOSSARY)]

    def lacks_newer_figures(self, front: Scores) -> bool:
        # The first release simulated the performance alone.
        return len(front.samples) == 1

    def percentiles_in(self, columns: Iterable[str]) -> list[int]:
        named = (percentile_in(figure_of(column)) for column in columns)
        return [percentile.percent for percentile in named if percentile]

    def percentile_settings(self, percentiles: Collection[int]) -> dict[str, Any]:
        own = self.job.get("figures", {}).get("percentiles", [])
        return {"figures.percentiles": sorted({*own, *percentiles})}

    def job_to_change(self, keys: Sequence[str]) -> JobToChange:
        job, unset = self.job, []
        event_keys = [key.removeprefix("events.") for key in keys if key.startswith("events.")]
        for name in event_keys if "classes" not in event_keys else ():
            from recon.missions.imaging.events.classes import Needs

            # A stored job does not say which needs its classes inherited from `[events]`.
            is_need = name in Needs.model_fields
            if is_need and any(name in kind for kind in job["events"].get("classes", ())):
                raise InputError(
                    f"{self.origin}: each class of its events has its own {name}; to set "
                    f"events.{name}, give the job file and then the run"
                )
        if event_keys:
            unset.append("events.files_sha256")
        if "observation.cloud" in keys:
            unset.append("observation.cloud_sha256")
        if "observation.sensor" in keys:
            job = {**job, "observation": _without_default_wavelength(job["observation"])}
        if "fleet" in job and "fleet.file" in keys:
            unset += ["fleet.elements", "fleet.start"]
        unset += [
            key.removesuffix("file") + stored
            for key in keys
            for stored in ("elements", "start")
            if key.startswith("providers.") and key.endswith(".file")
        ]
        if "mission.start" in keys:
            unset += _following_the_start(job)
        keys = [key for key in keys if not (is_price(key) or key in _SETBACK_KEYS)]
        keeps_decks = super().job_to_change(keys).keeps_decks and not sets_any(keys, _DECK_KEYS)
        return JobToChange(job, unset, keeps_decks)

    @staticmethod
    def compare_runs(
        runs: Sequence[Path], baselines: Sequence[Path], level: str | None, score: FrontScorer
    ) -> RunComparison:
        from recon.missions.imaging.analyses.compare_runs import compare_runs

        return compare_runs(runs, baselines, level, score)


def _following_the_start(job: Mapping[str, Any]) -> list[str]:
    """Return the keys whose stored date is that of `mission.start`."""
    start = job.get("mission", {}).get("start")
    return [
        f"{table}.{key}"
        for table, key in (("fleet", "start"), ("events", "replay_start"))
        if start and str(job[table][key]).startswith(start)
    ]


def _without_default_wavelength(observation: Mapping[str, Any]) -> dict[str, Any]:
    """Let the wavelength follow a new sensor. A stored job does not say whether it was stated."""
    from recon.missions.imaging.spacecraft.sensors import USUAL_NM

    table = dict(observation)
    if table["wavelength_nm"] == USUAL_NM.get(table.get("sensor", ""), USUAL_NM["optical"]):
        del table["wavelength_nm"]
    return table


RESULT_HOOKS = ImagingResultHooks
