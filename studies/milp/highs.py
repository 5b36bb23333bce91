"""One call of HiGHS, which says nothing and which Ctrl-C stops."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

OPTIMAL, STOPPED, INFEASIBLE, UNBOUNDED = "kOptimal", "kTimeLimit", "kInfeasible", "kUnbounded"
UNDECIDED = "kUnboundedOrInfeasible"


class Found(NamedTuple):
    """`x` is None, and the relative `gap` infinite, if no solution was found."""

    status: str
    x: np.ndarray | None
    gap: float


def minimum(
    cost: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    integer: np.ndarray,
    rows: tuple[Any, np.ndarray, np.ndarray],
    options: dict[str, float],
) -> Found:
    """`rows` are a sparse matrix by columns, and the least and the greatest value of each row."""
    import highspy

    matrix, low, high = rows
    problem = highspy.HighsLp()
    problem.num_row_, problem.num_col_ = matrix.shape
    problem.col_cost_, (problem.col_lower_, problem.col_upper_) = cost, bounds
    problem.row_lower_, problem.row_upper_ = low, high
    stored = problem.a_matrix_
    stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
    if integer.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        problem.integrality_ = [kinds[is_integer] for is_integer in integer.tolist()]

    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    highs.passModel(problem)
    _run_until_interrupted(highs)
    status, info = highs.getModelStatus().name, highs.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Found(status, None, np.inf)
    return Found(status, np.array(highs.getSolution().col_value), info.mip_gap if integer.any() else np.inf)


def _run_until_interrupted(highs: Any) -> None:
    """In a thread, because only the main one hears Ctrl-C. HiGHS asks now and then whether it should stop."""
    stopped = False

    def ask(event: Any) -> None:
        if stopped:
            event.interrupt()

    def run() -> None:
        highs.run()
        highs.resetGlobalScheduler(False)  # its own threads would otherwise keep this one from ending on Windows

    highs.cbMipInterrupt.subscribe(ask)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run)
        try:
            while not running.done():
                wait([running], timeout=0.1)
        finally:
            stopped = True
    running.result()
