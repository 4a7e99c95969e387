"""The Compare page's analysis of solving each day on its own."""

from statistics import fmean
from typing import NamedTuple

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Executor, Pool, Ranking, rank_days
from tfp_core.report import rates
from tfp_core.words import Phrase, say
from tfp_ui.state.result_store import simulate
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets

DAY_EFFORT = 3


class _Figures(NamedTuple):
    """What is stored of a ranking. `costs` are those of the days that had a plan, the lowest first."""

    days: int
    costs: list[float]
    proved: bool
    position: int
    fixed_plan_cost: float | None
    fixed_plan_held: int

    @classmethod
    def of(cls, found: Ranking) -> "_Figures":
        costs = found.daily_costs.tolist()
        return cls(found.days, costs, found.proved, found.position, found.fixed_plan_cost, found.fixed_plan_held)


def ranking(work: Workspace, case: Case, instant: bool) -> None:
    template = (
        "The method of Li and others (2023): solve OMAD for each of many sampled days, rank the days by cost, and "
        "take the plan ranked at α. This is an analysis, not a way to choose a plan: nothing in it makes that plan "
        "hold on other days."
    )
    st.caption(say(template))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = st.number_input(say("Days to sample"), 2, 1000, 100 if instant else 20, key="days to sample", width=190)
        inputs = f"{case.fingerprint()} {days}"

        def run(executor: Executor) -> dict[str, object]:
            # These plans are for made-up days, and no page will ask for them again.
            executor.pool = Pool()
            found = rank_days(case.with_settings(effort=DAY_EFFORT), days, executor)
            if executor.keep_stopped:
                work.store.keep_analysis("ranked plan", inputs, found.ranked and found.ranked.plan)
                simulate(found.ranked and work.store.priced(case, found.ranked.plan))
            return _Figures.of(found)._asdict()

        st.button(
            say("Solve each day"),
            disabled=not work.can_solve,
            on_click=lambda: work.analyse("ranking", Phrase("Solving each day"), inputs, run, solves=days),
        )
    outcome, plan = work.store.analysis("ranking", inputs), work.store.analysis("ranked plan", inputs)
    if isinstance(outcome, dict):
        st.info(bullets(_findings(_Figures(**outcome), plan and work.store.priced(case, plan))))
    elif outcome:
        # A library from an earlier release has the findings as finished sentences.
        st.info(bullets(outcome))


def _findings(figures: _Figures, ranked: Evaluation | None) -> list[str]:
    costs, position = figures.costs, figures.position
    one, many = "{solved:,} of {count:,} day had a plan.", "{solved:,} of {count:,} days had a plan."
    lines = [say(one, many, solved=len(costs), count=figures.days)]
    if not figures.proved:
        lines.append(say("Not all of those plans are proved optimal."))
    if costs:
        template = "Re-planned each day, they cost {mean:,.1f} car-hours on average, from {low:,.1f} to {high:,.1f}."
        lines.append(say(template, mean=fmean(costs), low=costs[0], high=costs[-1]))
    if ranked is None or figures.fixed_plan_cost is None:
        return [*lines, say("The day ranked {position} has no plan, so the method gives none.", position=position)]
    template = "The plan ranked {position} cost {own:,.1f} on its own day, and costs {usual:,.1f} at mean flows."
    return [
        *lines,
        say(template, position=position, own=costs[position - 1], usual=ranked.cost),
        *(say("Its true rate: {rate}", rate=line) for line in rates.rate_lines(ranked)),
        _kept_fixed_text(figures.fixed_plan_cost - fmean(costs), len(costs) - figures.fixed_plan_held),
    ]


def _kept_fixed_text(extra: float, failures: int) -> str:
    if extra >= 0:
        template = (
            "Kept fixed on the same days, it costs {hours:,.1f} car-hours a day more than re-planning daily, "
            "and breaks a limit on {failures:,} of them."
        )
        return say(template, hours=extra, failures=failures)
    template = (
        "Kept fixed on the same days, it costs {hours:,.1f} car-hours a day less than re-planning daily, "
        "and breaks a limit on {failures:,} of them."
    )
    return say(template, hours=-extra, failures=failures)
