"""Decide which ranks work on which group task (see `leader`). This cannot change a result."""

import heapq
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Effort(NamedTuple):
    """What a group task still needs: its time on one rank, and the most ranks that it can use."""

    work_s: float
    most_ranks: int


class Allotment:
    """Groups of ranks, by the number of their task. A group grows, but never shrinks.

    The *horizon* is the time in which all ranks together could do the remaining work. Tasks start
    longest first, each on as many ranks as it can keep busy until the horizon. Once all have
    started, each free rank joins the group that would end last.
    """

    def __init__(self, ranks: Iterable[int], efforts: Sequence[Effort]) -> None:
        self._free = sorted(ranks)
        self._ranks = len(self._free)
        self._efforts = dict(enumerate(efforts))
        self.waiting = deque(sorted(self._efforts, key=lambda task: -efforts[task].work_s))
        # The first rank of a group is its leader.
        self.groups: dict[int, list[int]] = {}

    def revise(self, task: int, effort: Effort) -> None:
        """Replace the estimated effort of a running task."""
        self._efforts[task] = effort

    def release(self, task: int) -> None:
        """Free the ranks of a task that has ended."""
        self._free = sorted(self._free + self.groups.pop(task))
        del self._efforts[task]

    def assign_free_ranks(self) -> dict[int, list[int]]:
        """Add the free ranks to old and new groups, and return those that each has gained."""
        gained = {}
        for task, count in self._divide_free_ranks().items():
            # Neighbouring ranks tend to share a node.
            gained[task], self._free = self._free[:count], self._free[count:]
            self.groups.setdefault(task, []).extend(gained[task])
        return gained

    def _divide_free_ranks(self) -> Counter[int]:
        """Return how many of the free ranks each task gets."""
        horizon_s = sum(effort.work_s for effort in self._efforts.values()) / self._ranks
        counts: Counter[int] = Counter()
        # The groups that could use another rank, with the one that would end last on top.
        growable: list[tuple[float, int, int]] = []

        def add_if_growable(task: int, size: int) -> None:
            if size < self._efforts[task].most_ranks:
                heapq.heappush(growable, (-self._efforts[task].work_s / size, task, size))

        def slowest_misses_horizon() -> bool:
            _, task, size = growable[0]
            return self._efforts[task].work_s / (size + 1) >= horizon_s

        for task, group in self.groups.items():
            add_if_growable(task, len(group))
        for _ in self._free:
            if growable and (not self.waiting or slowest_misses_horizon()):
                _, task, size = heapq.heappop(growable)
            elif self.waiting:
                task, size = self.waiting.popleft(), 0
            else:
                break
            counts[task] += 1
            add_if_growable(task, size + 1)
        return counts
