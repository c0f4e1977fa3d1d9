"""What follows a published plan under the same run: its analyses, audits and scenarios.

All of it starts from what is stored, so it can be done again at any time with no new solve of
the plan. The output folder is locked only to publish the answers, so other plans need not wait.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property

from crudeplan.analysis.answer import Answer, OnStep
from crudeplan.analysis.audits.audit import audit_all
from crudeplan.analysis.baseline import Baseline
from crudeplan.analysis.compare import side_by_side
from crudeplan.analysis.workers.workers import Pool, open_pool
from crudeplan.errors import CrudeplanError, Fault
from crudeplan.planning.restoring import restore
from crudeplan.planning.steps import network_for
from crudeplan.results.tables import PLAN_TABLES, published_frame
from crudeplan.service.failures import describe_error
from crudeplan.service.follow_ups import ANALYSED_FILES, ANALYSES, mark_done, mark_undone
from crudeplan.service.listener import Listener
from crudeplan.service.publication import StoredRun
from crudeplan.service.recording import amended, stamped
from crudeplan.service.run_context import RunContext, resume_run
from crudeplan.service.scenarios import Scenarios, plan_scenarios
from crudeplan.warehouse.lock import run_lock
from crudeplan.warehouse.publishing import amend
from crudeplan.warehouse.reading import latest_plans, read_record, read_records

Analysis = Callable[[Baseline, Pool, OnStep], Answer]

#: The tables that need the snapshot's files, as well as the stored plan.
AUDITS, COMPARISON = "audits", "scenario_comparison"


class FollowUp:
    """Works out some or all of a stored plan's analyses, and adds them to its run in one swap."""

    def __init__(
        self, stored: StoredRun, analyses: Mapping[str, Analysis], listener: Listener
    ) -> None:
        self._stored, self._analyses, self._listener = stored, analyses, listener
        self._out = stored.request.out
        self._record = read_record(self._out, stored.run_id)
        self._run = resume_run(stored.request, self._record)
        self.errors: list[str] = []
        #: By table, what has been worked out.
        self.answers: dict[str, Answer] = {}
        self.scenarios = Scenarios({})

    def carry_out(self, tables: Collection[str]) -> None:
        """The plan is out by now, so an analysis that fails joins `errors`, and the rest go on."""
        if self._record.run["analysed_at"] and not self._stored.again:
            return
        mark_undone(self._out, self._run.run_id, [ANALYSES, *ANALYSED_FILES])
        with open_pool(self._run.settings) as pool:
            for table in filter(self._applies, tables):
                if self._is_overtaken():
                    self._listener.note("a newer plan is published, so these analyses stop")
                    self.answers, self.scenarios = {}, Scenarios({})
                    return
                try:
                    self.answers[table] = self._answer(table, pool)
                except Exception as error:
                    self.errors.append(f"{table}: {describe_error(error)}")
        whole = {*self._analyses, AUDITS, COMPARISON} <= {*tables}
        warnings = [fault for answer in self.answers.values() for fault in answer.warnings]
        try:
            warnings += self._publish(warnings, complete=whole and not self.errors)
        except CrudeplanError as error:
            self.answers, self.scenarios = {}, Scenarios({})
            self.errors.append(str(error))
        if not self.errors:
            mark_done(self._out, self._run.run_id, ANALYSES)
        self._listener.warn(list(dict.fromkeys(warnings)))

    def _applies(self, table: str) -> bool:
        if table in self._analyses:
            return self._stored.request.with_sweeps or (
                table in PLAN_TABLES and not self._record.tables[table].is_empty()
            )
        return bool(self._run.plans_to_audit if table == AUDITS else self._run.files)

    def _answer(self, table: str, pool: Pool) -> Answer:
        if table == AUDITS:
            return audit_all(self._baseline, self._run.plans_to_audit)
        if table != COMPARISON:
            on_step = self._listener.steps(table.replace("_", " "))
            return self._analyses[table](self._baseline, pool, on_step)
        self.scenarios = plan_scenarios(self._run, pool, self._listener.steps("scenarios"))
        if not self.scenarios.outcomes:
            return Answer(published_frame(table))
        compared = side_by_side(self._record.summary, self.scenarios.summaries)
        return Answer(compared, self.scenarios.warnings)

    @cached_property
    def _baseline(self) -> Baseline:
        case, network, solution = restore(self._record)
        replaced = self._record.run["previous_run_id"]
        if case.settings.solver.change_cost and replaced:
            # The analyses must know that this plan was held near another, and may not be the best.
            for previous in read_records(self._out, [replaced]):
                network = network_for(case, network.horizon, previous)
        return Baseline(case, network, solution)

    def _is_overtaken(self) -> bool:
        """Whether the sensor's plan has been replaced, after which nobody waits for these."""
        if self._stored.request.trigger != "sensor":
            return False
        return all(plan["run_id"] != self._run.run_id for plan in latest_plans(self._out))

    def _publish(self, warnings: list[Fault], complete: bool) -> list[Fault]:
        with run_lock(self._out, lambda: self._listener.note("waiting for another run to finish")):
            frames = {table: answer.frame for table, answer in self.answers.items()}
            record = amended(read_record(self._out, self._run.run_id), frames, warnings)
            scenarios = [stamped(r, "published_at", "analysed_at") for r in self.scenarios.records]
            now = replace(self._run, published=tuple(latest_plans(self._out)))
            latest = [plan for plan in scenarios if _takes_the_place(now, plan.scenario)]
            return amend(
                self._out,
                stamped(record, "analysed_at") if complete else record,
                [*frames, "warnings", "runs"],
                latest,
                [plan for plan in scenarios if plan not in latest],
            )


def _takes_the_place(run: RunContext, scenario: str) -> bool:
    """A scenario is published only beside its own base, and never over one begun later."""
    published = run.published_plans()
    base, rival = published.get(run.scenario), published.get(scenario)
    return (
        base is not None
        and base["run_id"] == run.run_id
        and run.displaces(scenario)
        and (rival is None or rival["started_at"] <= base["started_at"])
    )
