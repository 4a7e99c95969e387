"""The Compare page's backtest: would this have worked on my railway?"""

from dataclasses import asdict
from functools import partial

import streamlit as st

from tfp_core import Case, InputError
from tfp_core.analysis import Backtest, Backtester, Executor
from tfp_core.report import backtests
from tfp_core.words import Phrase, say
from tfp_ui import widgets
from tfp_ui.charts.history import backtest_chart
from tfp_ui.state import session
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import figures


def backtest(work: Workspace, case: Case) -> None:
    st.subheader(say("Would this have worked on my railway?"), anchor=False)
    try:
        tester = work.store.cached(("backtester", case, case.name), lambda: Backtester(counted(case)))
    except InputError as error:
        st.info(plain(error.faults[0].message))
        st.button(say("Go to the history"), on_click=partial(session.show, "demand", "history"))
        return
    stored = work.store.analysis("backtest", case.fingerprint())
    test = Backtest.from_plain(stored) if stored else None
    if not (test and test.complete):
        _offer(work, case, tester)
    if test and test.plans:
        _show(work, case, test)


def _offer(work: Workspace, case: Case, tester: Backtester) -> None:
    def run(executor: Executor) -> object:
        return asdict(tester.run(executor))

    count = sum(not work.store.pool.settles(task) for task in tester.tasks)
    start = partial(work.analyse, "backtest", Phrase("Backtesting"), case.fingerprint(), run, solves=count)
    with st.container(horizontal=True, vertical_alignment="center"):
        label = say("Run the backtest ({count:,} solve)", "Run the backtest ({count:,} solves)", count=count)
        st.button(label, type="primary", on_click=start, disabled=not work.can_solve)
        one = "Each model plans at past dates from what was known then, and each plan runs for the next {count} month."
        many = (
            "Each model plans at past dates from what was known then, and each plan runs for the next {count} months."
        )
        st.caption(say(one, many, count=tester.case.settings.horizon), width="stretch")


def _show(work: Workspace, case: Case, test: Backtest) -> None:
    figures.banner(work, "backtest", backtests.verdict(test, case.settings.target))
    widgets.chart(backtest_chart(test), "backtest")
    widgets.worded_table(backtests.table(test))
    st.caption(plain(backtests.method_text(test)))
    if test.replanning:
        st.subheader(say("Is it worth planning again each quarter?"), anchor=False)
        st.markdown(plain(backtests.replanning_text(test)))
        widgets.worded_table(backtests.replanning_table(test))
