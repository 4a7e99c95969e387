"""A solve that may raise limits. It tries them as they are, raised as every plan needs, and by the least found."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from tfp_core.evaluation.traffic import Traffic, adapted, follow
from tfp_core.model.case import Case
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Plan
from tfp_core.model.shortfalls import Shortfall, raised, without_limits
from tfp_core.model.study import Origin, Solution
from tfp_core.solvers import engine
from tfp_core.solvers.chance import Chance
from tfp_core.solvers.mip.exact import PROVABLE
from tfp_core.solvers.mip.least_raise import LeastRaise
from tfp_core.solvers.no_plan.diagnosis import judge_of, plain_obstacles
from tfp_core.solvers.overloads.elastic import Elastic
from tfp_core.solvers.overloads.needs import are_exact, needs
from tfp_core.solvers.pacing.clock import Clock
from tfp_core.solvers.pacing.scoreboard import Progress, Scoreboard
from tfp_core.solvers.problem import Problem

# The share of the seconds left after which a step that has found no plan gives way to the next.
_PATIENCE = 0.4
# The share of the seconds left, or of the effort, that goes into seeking the least raise.
_SEEKING = 0.5
# The `caution` of each try at a raise with which a plan passes.
_CAUTIONS = (0, 1, 2, 4, 8, math.inf)


class Steps:
    """Each step has a clock of its own, and all end at the time limit. `clock` is the latest."""

    def __init__(self, problem: Problem, clock: Clock, progress: Callable[[Progress], None] | None) -> None:
        self.problem, self.clock, self.progress = problem, clock, progress
        self.case, self.chance = _with_todays_plan_complete(problem.case), Chance(problem)
        # The effort of the steps so far, and whether they would all go the same way again.
        self.spent, self.repeatable = 0.0, True

    def run(self, start: Plan | None) -> Solution:
        solution = self._solve(start)
        assert solution.run
        origin: Origin = "given_plan" if start else "scratch"
        run = replace(solution.run, repeatable=self.repeatable, origin=origin)
        return replace(solution, fingerprint=self.problem.case.fingerprint(solution.model), run=run)

    def _solve(self, start: Plan | None) -> Solution:
        limits, exact = self.problem.limits, are_exact(self.chance)
        solution = self._attempt(self.problem.case, start, gives_way=True)
        if solution.plan or self.clock.stop.is_set():
            return solution
        if floor := limits.shortfalls(needs(self.chance)):
            solution = self._attempt(raised(self.case, floor), start, gives_way=True)
            if solution.plan:
                return _overloaded(solution, floor, exact)
        plan, proved = self._least_raise(start)
        if plan is None:
            # With no limits in the way, this finds a plan after all or says what is wrong with the rules.
            solution = self._attempt(without_limits(self.case), start)
            if (plan := solution.plan) is None:
                return solution
        shortfalls = self._raise_for(plan)
        solution = self._attempt(raised(self.case, shortfalls), plan)
        if exact and solution.plan:
            shortfalls = self._raise_for(solution.plan)
        return _overloaded(solution, shortfalls, exact and proved) if shortfalls and solution.plan else solution

    def _attempt(self, case: Case, start: Plan | None, gives_way: bool = False) -> Solution:
        """An ordinary solve. It gets the effort that is left, and half of the whole at the least."""
        effort = self.problem.settings.effort
        self.clock = clock = self.clock.renewed(effort and max(effort - self.spent, effort / 2))
        if gives_way:
            clock.patience = clock.elapsed + _PATIENCE * clock.seconds_left
        problem = self.problem if case is self.problem.case else Problem(case, self.problem.model)
        solution = engine.run(board := Scoreboard(problem, clock, self.progress), start, explain=not gives_way)
        self._count(board)
        return solution

    def _count(self, board: Scoreboard) -> None:
        self.spent += board.clock.spent
        self.repeatable &= engine.record(board).repeatable

    def _least_raise(self, start: Plan | None) -> tuple[Plan | None, bool]:
        """The plan that keeps the rules with the least raise found, and whether that is proved the least."""
        if plain_obstacles(Problem(without_limits(self.case), "omad")):
            return None, False
        problem, proved = self._elastic(), False
        self.clock = self.clock.renewed(problem.settings.effort)
        board = Scoreboard(problem, self.clock.part(_SEEKING * self.clock.remaining), self._show_stage)
        starts = engine.first_plans(problem, start)
        for traffic in filter(problem.fits, (*starts, problem.unsorted)):
            board.offer(traffic)
        if 0 < problem.rides <= PROVABLE:
            side = board.branch(board.clock.part(board.clock.remaining / 2))
            proved = LeastRaise(problem, side).run()
            board.absorb(side, proved)
        if problem.rides and not board.over:
            engine.search(board, problem.chance, [*starts, *filter(None, [board.best])])
        self._count(board)
        return board.best.plan if board.best else None, proved

    def _show_stage(self, now: Progress) -> None:
        """An elastic objective is no cost, so only the stage is shown."""
        if self.progress:
            self.progress(
                Progress(self.clock.elapsed, None, None, "compiling" if now.stage == "compiling" else "raising")
            )

    def _elastic(self) -> Elastic:
        """For the joint model, OMDD stands in, with each limit allowed half the target's risk."""
        if self.problem.model != "joint":
            return Elastic(self.case, self.problem.model)
        level = (1 + self.case.settings.target) / 2
        return Elastic(self.case.with_settings(alpha=0.5, beta=level, gamma=level), "omdd")

    def _raise_for(self, plan: Plan) -> tuple[Shortfall, ...]:
        """The shortfalls with which a plan passes the same check as in any solve."""
        traffic: Traffic = adapted(self.problem.case, plan)
        for caution in _CAUTIONS:
            shortfalls = self.problem.limits.shortfalls(needs(self.chance, traffic, caution))
            case = raised(self.case, shortfalls)
            if judge_of(Problem(case, self.problem.model))[0].accepts(adapted(case, plan)):
                break
        return shortfalls


def _overloaded(solution: Solution, shortfalls: tuple[Shortfall, ...], least: bool) -> Solution:
    return replace(solution, status="overloaded", shortfalls=shortfalls, least_shortfall=least)


def _with_todays_plan_complete(case: Case) -> Case:
    """Where today's plan is silent, cars go by the yards that can sort them. A raise must not change those ways."""
    with suppress(InputError):
        if case.baseline and case.settings.max_changes is not None:
            return replace(case, baseline=follow(case, case.baseline).plan)
    return case
