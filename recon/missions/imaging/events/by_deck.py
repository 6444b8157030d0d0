"""What depends on a deck alone, and so is worked out once for all designs."""

from collections.abc import Callable
from typing import Generic, TypeVar

from recon.arrays import Records

Kept = TypeVar("Kept")
# Beyond this, a process works things out anew each time.
_MAX_BYTES = 500_000_000


class ByDeck(Generic[Kept]):
    """Keeps the first results that fit. Decks come round in turn, so evicting would keep none."""

    def __init__(self, make: Callable[[Records], Kept], size: Callable[[Kept], int]) -> None:
        self._make, self._size = make, size
        self._kept: dict[bytes, Kept] = {}
        self._bytes = 0

    def of(self, deck: Records) -> Kept:
        """Return the result for a deck."""
        if (result := self._kept.get(key := deck.tobytes())) is None:
            result = self._make(deck)
            if self._bytes < _MAX_BYTES:
                self._kept[key] = result
                self._bytes += self._size(result) + len(key)
        return result
