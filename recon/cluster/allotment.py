"""Decide which ranks work on which errand. Nothing here can change a result."""

import heapq
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Effort(NamedTuple):
    """What an errand still needs: its time on one rank, and the most ranks that it can use."""

    work_s: float
    most_ranks: int


class Allotment:
    """Groups of ranks, by the number of their errand. A group grows, but never shrinks.

    The *horizon* is the time in which all ranks together could do all that is left. Errands
    start longest first, each on as many ranks as it can keep busy until the horizon. Once none
    waits, each free rank joins the group that would end last.
    """

    def __init__(self, ranks: Iterable[int], efforts: Sequence[Effort]) -> None:
        self._free = sorted(ranks)
        self._ranks = len(self._free)
        self._efforts = dict(enumerate(efforts))
        self.waiting = deque(sorted(self._efforts, key=lambda errand: -efforts[errand].work_s))
        # The first rank of a group is its leader.
        self.groups: dict[int, list[int]] = {}

    def revise(self, errand: int, effort: Effort) -> None:
        """Take a better estimate of an errand that is under way."""
        self._efforts[errand] = effort

    def release(self, errand: int) -> None:
        """Free the ranks of an errand that has ended."""
        self._free = sorted(self._free + self.groups.pop(errand))
        del self._efforts[errand]

    def hand_out(self) -> dict[int, list[int]]:
        """Add the free ranks to old and new groups, and return those that each has gained."""
        gained = {}
        for errand, count in self._count_out().items():
            # Neighbouring ranks tend to share a node.
            gained[errand], self._free = self._free[:count], self._free[count:]
            self.groups.setdefault(errand, []).extend(gained[errand])
        return gained

    def _count_out(self) -> Counter[int]:
        """Return how many of the free ranks each errand gets."""
        horizon_s = sum(effort.work_s for effort in self._efforts.values()) / self._ranks
        counts: Counter[int] = Counter()
        # The groups that could use another rank, with the one that would end last on top.
        lines: list[tuple[float, int, int]] = []

        def line_up(errand: int, size: int) -> None:
            if size < self._efforts[errand].most_ranks:
                heapq.heappush(lines, (-self._efforts[errand].work_s / size, errand, size))

        def last_is_late() -> bool:
            _, errand, size = lines[0]
            return self._efforts[errand].work_s / (size + 1) >= horizon_s

        for errand, group in self.groups.items():
            line_up(errand, len(group))
        for _ in self._free:
            if lines and (not self.waiting or last_is_late()):
                _, errand, size = heapq.heappop(lines)
            elif self.waiting:
                errand, size = self.waiting.popleft(), 0
            else:
                break
            counts[errand] += 1
            line_up(errand, size + 1)
        return counts
