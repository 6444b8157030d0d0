"""Mixed-integer programmes, solved by HiGHS within limits on nodes and time."""

from typing import Literal, NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints
from recon.cluster.polling import call_while_polling
from recon.settings import Section, key

Stop = Literal["optimal", "max_nodes", "time_limit", "too_large", "not_posed"]

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    # Recon brings good solutions of its own. HiGHS's heuristics and strong branching would
    # take most of the time, and the node limit does not count their work.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Solver(Section):
    """Limits for all integer programmes of one design. Only the time depends on the machine."""

    max_nodes: int = key(200, 0, 2**31 - 1)
    """Branch-and-bound nodes. 0 leaves the programme out, and keeps the heuristic's answer."""
    time_limit_s: float = key(120.0, 0.001, 1e6)
    """Wall time. A result that it cuts short has `time_limit` in its `solver_stop` column."""


class Rows(NamedTuple):
    """Constraints `low <= A x <= high`, as the entries of A. Repeated entries add up."""

    row: Ints
    column: Ints
    value: Floats
    low: Floats
    high: Floats


class Solution(NamedTuple):
    """The best point found, and a proven lower bound on the cost of any."""

    values: Floats
    bound: float
    stop: Stop


def rows_of(columns: Ints, values: object, low: object, high: object = np.inf) -> Rows:
    """Return a constraint for each row of `columns`. The other arguments are broadcast."""
    count, width = columns.shape
    return Rows(
        np.repeat(np.arange(count), width),
        columns.ravel(),
        np.full(columns.shape, values, float).ravel(),
        np.full(count, low, float),
        np.full(count, high, float),
    )


class Session:
    """A series of solves that share one budget of nodes and time."""

    def __init__(self, limits: Solver) -> None:
        self._nodes = limits.max_nodes
        self._left_s = limits.time_limit_s

    def minimize(
        self,
        cost: Floats,
        ranges: tuple[Floats, Floats],
        is_integer: Bools,
        blocks: list[Rows],
        start: Floats,
    ) -> Solution:
        """Minimize `cost` · x from a feasible `start`, subject to the constraints in `blocks`.

        `ranges` are the lower and upper bounds of x, and `is_integer` marks its integer entries.
        """
        import highspy
        from scipy import sparse

        if self._nodes <= 0 or self._left_s <= 0:
            return Solution(start, -np.inf, "max_nodes" if self._nodes <= 0 else "time_limit")
        matrix = sparse.vstack(
            [
                sparse.csr_array((b.value, (b.row, b.column)), shape=(len(b.low), len(cost)))
                for b in blocks
            ],
            format="csr",
        )
        # SciPy 1.13.0 leaves repeated entries apart, and HiGHS then takes none of the rows.
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        limits = {"mip_max_nodes": self._nodes, "time_limit": self._left_s}
        for name, value in (_OPTIONS | limits).items():
            highs.setOptionValue(name, value)
        all_columns = np.arange(len(cost), dtype=np.int32)
        highs.addVars(len(cost), *ranges)
        highs.changeColsCost(len(cost), all_columns, cost)
        highs.changeColsIntegrality(len(cost), all_columns, is_integer.astype(np.uint8))
        low, high = (np.concatenate(ends) for ends in zip(*(b[3:] for b in blocks), strict=True))
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        highs.setSolution(len(cost), all_columns, start)
        # HiGHS notices a cancellation only between its linear programmes, which may take long. On a
        # new thread it also gets its own scheduler, independent of the `threads` option that the
        # program calling Recon gives to HiGHS before or afterwards.
        highs.HandleUserInterrupt = True
        call_while_polling(highs.run, highs.cancelSolve)

        status, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        stops: dict[object, Stop] = {
            highspy.HighsModelStatus.kOptimal: "optimal",
            highspy.HighsModelStatus.kSolutionLimit: "max_nodes",
            highspy.HighsModelStatus.kTimeLimit: "time_limit",
        }
        if status not in stops:
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        self._nodes -= max(info.mip_node_count, 1)
        self._left_s -= highs.getRunTime()
        values = np.array(found.col_value) if found.value_valid else start
        return Solution(values, info.mip_dual_bound, stops[status])
