"""The Compare page's analysis of solving each day on its own."""

import streamlit as st

from tfp_core import Case
from tfp_core.analysis import Executor, Pool, Ranking, rank_days
from tfp_core.report import sentences
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets

DAY_EFFORT = 3


def ranking(work: Workspace, case: Case, instant: bool) -> None:
    st.caption(
        "The method of Li and others (2023): "
        "solve OMAD for each of many sampled days, sort the days by cost, and take the plan ranked "
        "at α. This is an analysis, not a way to choose a plan: nothing in it makes that plan hold on other days."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = st.number_input("Days to sample", 2, 1000, 100 if instant else 20, width=190)
        inputs = f"{case.fingerprint()} {days}"

        def run(executor: Executor) -> list[str]:
            # These plans are for made-up days, and no page will ask for them again.
            executor.pool = Pool()
            return _findings(rank_days(case.with_settings(effort=DAY_EFFORT), days, executor))

        st.button(
            "Solve each day",
            disabled=work.jobs.busy or bool(work.faults),
            on_click=lambda: work.analyse("ranking", "Solving each day", inputs, run, solves=days),
        )
    if outcome := work.store.analysis("ranking", inputs):
        st.info(bullets(outcome))


def _findings(outcome: Ranking) -> list[str]:
    costs, ranked = outcome.daily_costs, outcome.ranked
    lines = [
        f"{len(costs)} of {outcome.days} days had a plan" + ("." if outcome.proved else ", not all proved optimal.")
    ]
    if len(costs):
        lines.append(
            f"Re-planned each day, they cost {costs.mean():,.1f} car-hours on average, from {costs[0]:,.1f} "
            f"to {costs[-1]:,.1f}."
        )
    if ranked is None or outcome.fixed_plan_cost is None:
        return [*lines, f"The day ranked {outcome.position} has no plan, so the method gives none."]
    extra = outcome.fixed_plan_cost - costs.mean()
    return [
        *lines,
        f"The plan ranked {outcome.position} cost {costs[outcome.position - 1]:,.1f} on its own day, and "
        f"costs {ranked.cost:,.1f} at mean flows.",
        *(f"Its true rate: {line}" for line in sentences.rate_lines(ranked)),
        f"Kept fixed on the same days, it costs {abs(extra):,.1f} car-hours a day "
        f"{'more' if extra >= 0 else 'less'} than "
        f"re-planning daily, and breaks a limit on {len(costs) - outcome.fixed_plan_held} of them.",
    ]
