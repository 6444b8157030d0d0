"""A cache for results that depend on a deck alone, and so are the same for all designs."""

from collections.abc import Callable
from typing import Generic, TypeVar

from recon.arrays import Records

Result = TypeVar("Result")
# Once the cache is this large, further results are computed each time.
_MAX_BYTES = 500_000_000


class DeckCache(Generic[Result]):
    """Keeps the first results that fit. Decks are used in turn, so evicting would give no hits."""

    def __init__(self, make: Callable[[Records], Result], size: Callable[[Result], int]) -> None:
        self._make, self._size = make, size
        self._results: dict[bytes, Result] = {}
        self._bytes = 0

    def of(self, deck: Records) -> Result:
        """Return the result for a deck."""
        if (result := self._results.get(key := deck.tobytes())) is None:
            result = self._make(deck)
            if self._bytes < _MAX_BYTES:
                self._results[key] = result
                self._bytes += self._size(result) + len(key)
        return result
