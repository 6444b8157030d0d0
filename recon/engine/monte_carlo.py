"""The `[monte_carlo]` table, and the statistic over decks (Legge section 4.3)."""

import math
from enum import IntEnum
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from recon.arrays import Floats
from recon.engine.figures import interval_columns
from recon.settings import Section, key

MAX_DECKS = 10_000


class DeckSet(IntEnum):
    """The two independent sets of decks."""

    SEARCH = 1
    FINAL = 2


class MonteCarlo(Section):
    """The decks, and how their results become one figure."""

    decks: int = key(24, 1, MAX_DECKS)
    """Decks on which the search compares designs."""
    final_decks: int = key(96, 1, MAX_DECKS)
    """Fresh decks on which the front, and `recon evaluate`, are scored."""
    trial_decks: int = key(0, 0, MAX_DECKS)
    """If set, a design that falls behind the archive on so many decks skips the others."""
    seed: int | None = key(None, 0, 2**63 - 1)
    """Seed of the decks. Unset, it is `search.seed`."""
    statistic: Literal["median", "mean", "percentile"] = "median"
    """The figure that is optimized and reported."""
    percentile: float | None = key(None, 0, 100)
    """The percentile, if that is the statistic."""
    confidence: float = key(0.95, 0.5, 0.9999)
    """Level of the reported confidence intervals. That of the mean is Student's, and too narrow if
    the decks hold few cases of a rare loss, such as [a launch's](../hardware.md#failures)."""

    @model_validator(mode="before")
    @classmethod
    def _drop_inherited_percentile(cls, given: Any, info: ValidationInfo) -> Any:
        """Let another file or `--set` change the statistic, since TOML cannot unset a key."""
        draft = info.context
        if draft and isinstance(given, dict) and given.get("statistic") in ("median", "mean"):
            origins = {draft.origin(f"monte_carlo.{name}") for name in ("statistic", "percentile")}
            names = list(draft.origins)
            inherited = "monte_carlo.percentile" in names[: names.index("monte_carlo.statistic")]
            if inherited and len(origins) > 1:
                return given | {"percentile": None}
        return given

    @model_validator(mode="after")
    def _percentile_is_used(self) -> Self:
        if (self.statistic == "percentile") != (self.percentile is not None):
            raise ValueError('statistic = "percentile" and a value for percentile go together')
        return self

    @model_validator(mode="after")
    def _trial_is_shorter(self) -> Self:
        if self.trial_decks >= self.decks:
            raise ValueError("trial_decks must be fewer than decks")
        return self

    def generators(self, deck_set: DeckSet, search_seed: int) -> list[np.random.Generator]:
        """Return a generator for each deck. A deck does not depend on how many there are."""
        seed = search_seed if self.seed is None else self.seed
        return [
            np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(deck_set), deck)))
            for deck in range(self.decks if deck_set is DeckSet.SEARCH else self.final_decks)
        ]

    @property
    def _quantile(self) -> float:
        return 0.5 if self.percentile is None else self.percentile / 100

    def summarize(self, samples: Floats) -> Floats:
        """Return the statistic over the last axis; NaN if any sample is not finite."""
        with np.errstate(invalid="ignore"):
            mean = samples.mean(axis=-1)
            if self.statistic == "mean":
                return np.where(np.isfinite(mean), mean, np.nan)
            # NumPy sorts much faster than it selects, and rank 0 does this while all others wait.
            ordered, last = np.sort(samples), samples.shape[-1] - 1
            below, share = divmod(self._quantile * last, 1)
            low, high = ordered[..., int(below)], ordered[..., min(int(below) + 1, last)]
            return np.where(np.isfinite(mean), low + share * (high - low), np.nan)

    def columns(self, name: str, samples: Floats) -> dict[str, float]:
        """Return a figure's statistic and the ends of its interval, by their columns."""
        interval = zip(interval_columns(name), self.interval(samples), strict=True)
        return {name: float(self.summarize(samples)), **dict(interval)}

    def interval(self, samples: Floats) -> tuple[float, float]:
        """Return the statistic's confidence interval. An end is NaN if the decks are too few.

        For a quantile it is distribution-free: the number of samples below the true quantile
        is binomial, so two order statistics enclose it with a known probability.
        """
        from scipy import special

        count, tail = len(samples), (1 - self.confidence) / 2
        if count < 2 or not np.isfinite(samples).all():
            return math.nan, math.nan
        if self.statistic == "mean":
            error = special.stdtrit(count - 1, 1 - tail) * samples.std(ddof=1) / math.sqrt(count)
            return float(samples.mean() - error), float(samples.mean() + error)
        # The chance that the true quantile lies below each sorted sample.
        below = special.bdtr(np.arange(count), count, self._quantile)
        ordered = np.sort(samples)
        lows, highs = ordered[below <= tail], ordered[1 - below <= tail]
        low = float(lows[-1]) if len(lows) else math.nan
        return low, float(highs[0]) if len(highs) else math.nan
