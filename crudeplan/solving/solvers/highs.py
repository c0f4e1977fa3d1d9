"""HiGHS, given a matrix in bulk and kept warm between solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import highspy
import numpy as np

from crudeplan.errors import CrudeplanError
from crudeplan.solving.clock import Clock
from crudeplan.solving.matrix import NOISE, Floats, Indices, Matrix, MatrixRow
from crudeplan.solving.solvers.interruption import Raised, raising_afterwards

#: `feasible` and `timeout` both mean stopped early: with a solution, and without.
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "timeout"]

#: For a good solution soon, with no thought of a proof: cuts and heuristics at the root, no more.
ROOT_ONLY = {
    "mip_max_nodes": 1,
    "mip_root_presolve_only": True,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
}
#: For a linear program that is solved again after each of many small changes.
OFTEN_SOLVED = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}

#: Its stubs leave the constructor untyped, and refuse numpy's arrays of booleans.
_new_highs: Callable[[], Any] = highspy.Highs
_State = highspy.HighsModelStatus
_Event = highspy.cb.HighsCallbackType
_STOPPED = (_State.kTimeLimit, _State.kInterrupt, _State.kSolutionLimit)


class Watcher(Protocol):
    """Follows a branch and bound, and can help it."""

    def has_enough(self, nodes: int, bound: float) -> bool:
        """Asked often. True stops the search."""

    def found(self, values: Floats) -> None: ...

    def suggestion(self) -> Floats | None:
        """A solution from elsewhere, if there is a new one."""


@dataclass(frozen=True, eq=False)
class Result:
    """`bound` is the least that the minimum can be. Only a linear program has duals."""

    status: Status
    bound: float = -np.inf
    values: Floats | None = None
    reduced_costs: Floats = field(default_factory=lambda: np.zeros(0))
    duals: Floats = field(default_factory=lambda: np.zeros(0))
    #: Simplex iterations: a measure of effort that, unlike time, is the same in every run.
    work: int = 0

    def widened(self, costs: Floats) -> "Result":
        """The same optimum of a linear program that has further columns, too dear to be used."""
        assert self.values is not None
        values = np.append(self.values, np.zeros(len(costs)))
        return replace(self, values=values, reduced_costs=np.append(self.reduced_costs, costs))


class Highs:
    """One problem in one thread. `unbounded` may also mean infeasible: see `backend.solve`."""

    def __init__(self, matrix: Matrix, **options: Any) -> None:
        self._matrix, self._unit = matrix, matrix.cost_unit
        self._highs, self._method = _new_highs(), options.get("solver", "choose")
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            _checked(self._highs.setOptionValue(name, value))
        height = matrix.height
        _checked(
            self._highs.passModel(
                *(matrix.width, height, matrix.a.nnz),
                *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)),
                *(matrix.offset / self._unit, matrix.cost / self._unit),
                *(matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
                matrix.a.indptr[:-1],
                *(matrix.a.indices, matrix.a.data, matrix.integrality),
            )
        )

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_cost(self, cost: Floats) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost)), cost / self._unit)

    def add_rows(self, rows: Sequence[MatrixRow]) -> None:
        columns, coefficients, least, most = zip(*rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        entries = np.concatenate(columns), np.concatenate(coefficients)
        _checked(self._highs.addRows(len(rows), least, most, starts[-1], starts[:-1], *entries))

    def solve(
        self,
        clock: Clock,
        *,
        gap: float = 0.0,
        start: Floats | None = None,
        watch: Watcher | None = None,
        interior: bool = False,
    ) -> Result:
        """`start` is a feasible solution, for an integer program to improve on.

        `interior` solves a linear program by an interior-point method, and leaves a basis.
        """
        highs, matrix = self._highs, self._matrix
        if not matrix.width:
            holds = (matrix.row_lower <= NOISE).all() and (matrix.row_upper >= -NOISE).all()
            duals = np.zeros(matrix.height)
            empty = Result("optimal", matrix.offset, np.zeros(0), duals=duals)
            return empty if holds else Result("infeasible")
        if clock.is_up():
            return Result("timeout")

        highs.setOptionValue("time_limit", highs.getRunTime() + clock.left)
        highs.setOptionValue("mip_rel_gap", float(gap))
        highs.setOptionValue("solver", "ipx" if interior else self._method)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start)), start)
        with raising_afterwards() as raised:
            self._listen(clock, watch, raised)
            self._run()
        return self._result()

    def solve_again(self, cutoff: float) -> Result:
        """A short solve of a linear program, which looks at no clock and returns no duals.

        It stops once the bound is over `cutoff`, with the reduced costs that prove it.
        """
        highs, unit = self._highs, self._unit
        highs.setOptionValue("objective_bound", cutoff / unit)
        self._run()
        state, work = highs.getModelStatus(), highs.getInfoValue("simplex_iteration_count")[1]
        if state not in (_State.kOptimal, _State.kObjectiveBound):
            return Result("timeout", work=work)
        solution, bound = highs.getSolution(), highs.getObjectiveValue() * unit
        costs = np.array(solution.col_dual) * unit
        if state == _State.kObjectiveBound:
            return Result("timeout", bound, None, costs, work=work)
        return Result("optimal", bound, np.array(solution.col_value), costs, work=work)

    def mark(self) -> None:
        """Keep the basis, for `rewind` to go back to."""
        self._basis = self._highs.getBasis()

    def rewind(self) -> None:
        self._highs.setBasis(self._basis)

    def _run(self) -> None:
        highs = self._highs
        highs.run()
        if highs.getModelStatus() == _State.kNotset:
            # Other code has run HiGHS in this thread with another number of threads.
            highs.resetGlobalScheduler(True)
            highs.run()
        if highs.getModelStatus() == _State.kUnknown:
            # A basis that has been through many changes can be too ill-conditioned to go on.
            highs.clearSolver()
            highs.run()

    def _listen(self, clock: Clock, watch: Watcher | None, raised: Raised) -> None:
        """Python sees Ctrl-C only while Python runs, so HiGHS calls back even with no watcher."""
        unit = self._unit
        chances_to_stop = [_Event.kCallbackSimplexInterrupt, _Event.kCallbackIpmInterrupt]
        if self._matrix.integrality.any():
            chances_to_stop = [_Event.kCallbackMipInterrupt]

        def called(event: int, _message: str, state: Any, reply: Any, _data: None) -> None:
            if raised.error:
                reply.user_interrupt = event in map(int, chances_to_stop)
            elif watch and event == _Event.kCallbackMipImprovingSolution:
                watch.found(np.array(state.mip_solution))
            elif watch and event == _Event.kCallbackMipUserSolution:
                if (values := watch.suggestion()) is not None:
                    reply.setSolution(values)
            else:
                done = watch and watch.has_enough(state.mip_node_count, state.mip_dual_bound * unit)
                reply.user_interrupt = bool(done) or clock.is_up()

        news = [_Event.kCallbackMipImprovingSolution, _Event.kCallbackMipUserSolution]
        self._highs.setCallback(raised.guard(called), None)
        for event in chances_to_stop + (news if watch else []):
            self._highs.startCallback(event)

    def _result(self) -> Result:
        state, info = self._highs.getModelStatus(), self._highs.getInfo()
        work = info.simplex_iteration_count
        if state == _State.kInfeasible:
            return Result("infeasible", work=work)
        if state in (_State.kUnbounded, _State.kUnboundedOrInfeasible):
            return Result("unbounded", work=work)
        if state == _State.kUnknown:
            return Result("timeout", work=work)
        if state != _State.kOptimal and state not in _STOPPED:
            raise CrudeplanError(f"the solver stopped: {self._highs.modelStatusToString(state)}")
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        if not self._matrix.integrality.any():
            if state in _STOPPED:
                return Result("timeout", work=work)
            least = info.objective_function_value * self._unit
            costs, duals = (
                np.array(x) * self._unit for x in (solution.col_dual, solution.row_dual)
            )
            return Result("optimal", least, values, costs, duals, work)
        bound = info.mip_dual_bound * self._unit
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Result("timeout", bound, work=work)
        return Result("feasible" if state in _STOPPED else "optimal", bound, values, work=work)


def _checked(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise CrudeplanError("the solver refused the model: look for a figure of an absurd size")
