"""The `[monte_carlo]` table."""

from enum import IntEnum
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from recon.settings import Section, key

MAX_DECKS = 10_000
# So many events give a share such as nine in ten to about ±0.3 in a hundred.
_ENOUGH_EVENTS = 50_000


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
    max_decks: int | None = key(None, 1, MAX_DECKS)
    """For a [racing search](../cheapest.md): most decks on which its answer is confirmed. The
    search itself takes up to a fifth as many. Unset, it is enough for 50,000 events, but at most 25
    times `final_decks`."""
    seed: int | None = key(None, 0, 2**63 - 1)
    """Seed of the decks. Unset, it is `search.seed`."""
    statistic: Literal["median", "mean", "percentile", "pooled"] = "median"
    """The figure that is optimized and reported. The first three are over decks. `pooled` is over
    all events of all decks together, so that `_p90` means nine events in ten."""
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
        if draft and isinstance(given, dict) and given.get("statistic") not in (None, "percentile"):
            origins = {draft.origin(f"monte_carlo.{name}") for name in ("statistic", "percentile")}
            names = list(draft.origins)
            inherited = "monte_carlo.percentile" in names[: names.index("monte_carlo.statistic")]
            if inherited and len(origins) > 1:
                return given | {"percentile": None}
        return given

    @model_validator(mode="after")
    def _check_percentile_is_used(self) -> Self:
        if (self.statistic == "percentile") != (self.percentile is not None):
            raise ValueError('statistic = "percentile" and a value for percentile go together')
        return self

    @model_validator(mode="after")
    def _check_trial_is_shorter(self) -> Self:
        if self.trial_decks >= self.decks:
            raise ValueError("trial_decks must be fewer than decks")
        return self

    def generators(
        self, deck_set: DeckSet, search_seed: int, numbers: range | None = None
    ) -> list[np.random.Generator]:
        """Return a generator for each usual deck, or for those with some numbers.

        A deck does not depend on how many there are.
        """
        seed = search_seed if self.seed is None else self.seed
        usual = range(self.decks if deck_set is DeckSet.SEARCH else self.final_decks)
        return [
            np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(deck_set), deck)))
            for deck in (usual if numbers is None else numbers)
        ]

    def most_decks(self, events_per_deck: float) -> int:
        """Return `max_decks`, or its default for decks of some size."""
        enough = round(_ENOUGH_EVENTS / max(events_per_deck, 1))
        return self.max_decks or min(enough, 25 * self.final_decks, MAX_DECKS)

    @property
    def is_mean(self) -> bool:
        """Whether the statistic is a mean, of the decks or of all their events."""
        return self.statistic in ("mean", "pooled")
