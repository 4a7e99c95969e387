"""The Compare page's analysis of solving each day on its own."""

from statistics import fmean
from typing import NamedTuple

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.analysis import Executor, Pool, Ranking, rank_days
from tfp_core.report import backtests, rates
from tfp_core.words import Phrase, said, say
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


class _Wording(NamedTuple):
    """The texts that name what is sampled: days or, on a monthly history, months."""

    title: Phrase
    method: Phrase
    field: Phrase
    button: Phrase
    job: Phrase


_DAYS = _Wording(
    Phrase("Re-planning each day"),
    Phrase(
        "The method of Li and others (2023): solve OMAD for each of many sampled days, rank the days by cost, and "
        "take the plan ranked at α. This is an analysis, not a way to choose a plan: nothing in it makes that plan "
        "hold on other days."
    ),
    Phrase("Days to sample"),
    Phrase("Solve each day"),
    Phrase("Solving each day"),
)
_MONTHS = _Wording(
    Phrase("Re-planning each month"),
    Phrase(
        "The method of Li and others (2023): solve OMAD for each of many sampled months, rank the months by cost, and "
        "take the plan ranked at α. This is an analysis, not a way to choose a plan: nothing in it makes that plan "
        "hold in other months."
    ),
    Phrase("Months to sample"),
    Phrase("Solve each month"),
    Phrase("Solving each month"),
)


def _wording(case: Case) -> _Wording:
    return _MONTHS if rates.is_monthly(case) else _DAYS


def title(case: Case) -> str:
    return said(_wording(case).title)


def ranking(work: Workspace, case: Case, instant: bool) -> None:
    words = _wording(case)
    st.caption(said(words.method))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        days = st.number_input(said(words.field), 2, 1000, 100 if instant else 20, key="days to sample", width=190)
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
            said(words.button),
            disabled=not work.can_solve,
            on_click=lambda: work.analyse("ranking", words.job, inputs, run, solves=days),
        )
    outcome, plan = work.store.analysis("ranking", inputs), work.store.analysis("ranked plan", inputs)
    if isinstance(outcome, dict):
        ranked = plan and work.store.priced(case, plan)
        st.info(bullets(_findings(_Figures(**outcome), ranked, rates.is_monthly(case))))
    elif outcome:
        # A library from an earlier release has the findings as finished sentences.
        st.info(bullets(outcome))


def _findings(figures: _Figures, ranked: Evaluation | None, monthly: bool) -> list[str]:
    costs, position = figures.costs, figures.position
    lines = [say("{held} had a plan.", held=backtests.held_text(monthly, len(costs), figures.days))]
    if not figures.proved:
        lines.append(say("Not all of those plans are proved optimal."))
    if costs:
        template = "Re-planned each time, they cost {mean:,.1f} car-hours on average, from {low:,.1f} to {high:,.1f}."
        lines.append(say(template, mean=fmean(costs), low=costs[0], high=costs[-1]))
    if ranked is None or figures.fixed_plan_cost is None:
        return [*lines, say("The one ranked {position} has no plan, so the method gives none.", position=position)]
    template = "The plan ranked {position} cost {own:,.1f} on its own flows, and costs {usual:,.1f} at mean flows."
    return [
        *lines,
        say(template, position=position, own=costs[position - 1], usual=ranked.cost),
        *(say("Its true rate: {rate}", rate=line) for line in rates.rate_lines(ranked)),
        _kept_fixed_text(figures.fixed_plan_cost - fmean(costs), len(costs) - figures.fixed_plan_held),
    ]


def _kept_fixed_text(extra: float, failures: int) -> str:
    if extra >= 0:
        template = (
            "Kept fixed through the same sample, it costs {hours:,.1f} car-hours a day more than re-planning each "
            "time, and breaks a limit in {failures:,} of them."
        )
        return say(template, hours=extra, failures=failures)
    template = (
        "Kept fixed through the same sample, it costs {hours:,.1f} car-hours a day less than re-planning each "
        "time, and breaks a limit in {failures:,} of them."
    )
    return say(template, hours=-extra, failures=failures)
