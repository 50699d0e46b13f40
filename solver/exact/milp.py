"""A mixed-integer program, and HiGHS driven through it a step at a time."""

import atexit
import threading
from collections.abc import Generator
from dataclasses import dataclass
from math import inf
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from e2e_solve.solver.exact.network import Floats, Integers

PATIENCE = 0.02  # seconds to wait for HiGHS before yielding


@dataclass
class Outcome:
    """What HiGHS knows so far. An infeasible program has the ceiling for its bound."""

    bound: float = -inf
    values: Floats | None = None
    reduced_costs: Floats | None = None


class Program:
    """A cost to minimise, over variables that are at least zero."""

    def __init__(self) -> None:
        self.cost = np.empty(0)
        self.upper = np.empty(0)
        self.whole = np.empty(0, dtype=bool)
        self._rows: list[tuple[float, float, Integers, Floats]] = []

    def variables(self, cost: ArrayLike, *, upper: float, whole: bool) -> Integers:
        first = len(self.cost)
        self.cost = np.append(self.cost, cost)
        count = len(self.cost) - first
        self.upper = np.append(self.upper, np.full(count, upper))
        self.whole = np.append(self.whole, np.full(count, whole))
        return first + np.arange(count)

    def require(
        self, *terms: tuple[ArrayLike, ArrayLike], least: float = -inf, most: float = inf
    ) -> None:
        """Bound a sum. Each term is (coefficients, variables), and no variable comes twice."""
        variables = [np.atleast_1d(np.asarray(named, dtype=np.int64)) for _, named in terms]
        factors = [
            np.full(len(v), term[0], float) for term, v in zip(terms, variables, strict=True)
        ]
        self._rows.append((least, most, np.concatenate(variables), np.concatenate(factors)))

    def solve(
        self, outcome: Outcome, *, relaxed: bool = False, ceiling: float = inf
    ) -> Generator[bool, None, None]:
        """Keep `outcome` current. Yields True after a step of HiGHS, False while awaiting one."""
        highs = self._load(relaxed)
        if relaxed:
            highs.setOptionValue("simplex_strategy", 4)  # primal, for few rows and many columns
        else:
            highs.setOptionValue("objective_bound", ceiling)

        def note_bound(event: Any) -> None:
            outcome.bound = max(outcome.bound, min(event.data_out.mip_dual_bound, ceiling))

        def note_solution(event: Any) -> None:
            outcome.values = np.array(event.data_out.mip_solution)

        highs.cbMipInterrupt.subscribe(note_bound)
        highs.cbMipImprovingSolution.subscribe(note_solution)
        yield from _Lockstep(highs).steps()

        status = highs.getModelStatus().name
        if status == "kOptimal":
            solution, info = highs.getSolution(), highs.getInfo()
            outcome.values = np.array(solution.col_value)
            outcome.reduced_costs = np.array(solution.col_dual) if relaxed else None
            bound = info.objective_function_value if relaxed else info.mip_dual_bound
            outcome.bound = min(bound, ceiling)
        elif status == "kInfeasible":
            outcome.bound = ceiling

    def _load(self, relaxed: bool) -> Any:
        import highspy

        highs = highspy.Highs()
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "threads": 1,
            "presolve": "off",  # it gains little here, and cannot be interrupted
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 1e-7,
            "mip_feasibility_tolerance": 1e-8,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        columns = np.arange(len(self.cost), dtype=np.int32)
        highs.addVars(len(columns), np.zeros(len(columns)), self.upper)
        highs.changeColsCost(len(columns), columns, self.cost)
        if not relaxed:
            highs.changeColsIntegrality(len(columns), columns, self.whole.astype(np.uint8))
        least, most, variables, factors = zip(*self._rows, strict=True)
        starts = np.cumsum([0, *map(len, variables)], dtype=np.int32)
        entries = np.concatenate(variables).astype(np.int32), np.concatenate(factors)
        highs.addRows(
            len(least), np.array(least), np.array(most), starts[-1], starts[:-1], *entries
        )
        return highs


class _Lockstep:
    """Runs HiGHS in a thread that halts at each of its checkpoints until asked for another step.

    So it uses no time between slices, and a count of steps always ends at the same point.
    """

    def __init__(self, highs: Any) -> None:
        self._highs = highs
        self._halts: SimpleQueue[bool] = SimpleQueue()  # False when the work has ended
        self._permits = threading.Semaphore(0)
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="highs", daemon=True)

    def steps(self) -> Generator[bool, None, None]:
        self._highs.cbMipInterrupt.subscribe(self._halt)
        self._highs.cbSimplexInterrupt.subscribe(self._check)
        atexit.register(self._stop, wait=None)  # Python aborts if it exits under a running HiGHS
        self._thread.start()
        try:
            while True:
                try:
                    if not self._halts.get(timeout=PATIENCE):
                        return
                except Empty:
                    yield False
                else:
                    yield True
                    self._permits.release()
        finally:
            self._stop(wait=PATIENCE)

    def _run(self) -> None:
        try:
            self._highs.run()
        finally:
            self._halts.put(False)

    def _halt(self, event: Any) -> None:
        if not self._stopping:
            self._halts.put(True)
            self._permits.acquire()
        self._check(event)

    def _check(self, event: Any) -> None:
        if self._stopping:
            event.interrupt()

    def _stop(self, wait: float | None) -> None:
        self._stopping = True
        self._permits.release()
        if self._thread is not threading.current_thread():
            self._thread.join(wait)
        if not self._thread.is_alive():
            atexit.unregister(self._stop)
