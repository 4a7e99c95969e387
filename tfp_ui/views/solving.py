"""Choosing a model, solving it, and exporting the result."""

from collections.abc import Callable, Mapping

import streamlit as st

from tfp_core import Case, Comparison, Evaluation, Result
from tfp_core.analysis import FLUCTUATIONS, Backtest, Executor, Point, Task, is_instant, range_tasks
from tfp_core.model import MODELS
from tfp_core.report import plan_book_bytes, workbook_bytes
from tfp_core.words import Phrase, said, say
from tfp_ui import widgets
from tfp_ui.state.effort import counted
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name
from tfp_ui.views import remedies

_TITLES = {
    "omad": Phrase("OMAD: average day"),
    "omdd": Phrase("OMDD: each yard"),
    "joint": Phrase("Joint: whole network"),
}


def controls(work: Workspace, case: Case) -> None:
    """The model, Solve, and the settings, for a row."""
    st.segmented_control(
        say("Model"),
        MODELS,
        format_func={model: said(title) for model, title in _TITLES.items()}.__getitem__,
        required=True,
        label_visibility="collapsed",
        **widgets.bound("model", work.model, lambda new: setattr(work, "model", new), default=work.model),
    )
    st.button(
        say("Solve"),
        type="primary",
        icon=":material/play_arrow:",
        disabled=not work.can_solve,
        on_click=lambda: remedies.solve_with(work, work.model),
    )
    settings(work, case)


def settings(work: Workspace, case: Case | None = None) -> None:
    """With a case, also those of the chosen model."""

    def row(*names: str) -> None:
        with st.container(horizontal=True):
            for name in names:
                widgets.setting(work, name, width=185)

    with (box := st.popover(say("Settings"), key="settings", on_change="rerun")):
        if not box.open:
            return
        if case:
            row(*["fluctuation"] * (not case.active_history), "target")
            if work.model == "omdd":
                row("alpha", "beta", "gamma")
        widgets.effort_choice(work)
        row("time_limit", "seed", "workers")
        row("car_hour_price", "currency")
        with st.container(horizontal=True):
            widgets.setting(work, "backlog_days", width=185)
            widgets.setting(work, "track_rule")


def known_comparison(work: Workspace, case: Case) -> Comparison:
    """Every point solved for the current inputs. A small case solves the paper's ranges on the spot."""
    ranges = sorted({*FLUCTUATIONS, case.settings.fluctuation})
    tasks = range_tasks(counted(case), None if case.active_history else ranges, ("omad", "omdd"))
    if is_instant(case):
        Executor(pool=work.store.pool).run(tasks)
    tasks = compared(work, case, tasks) + range_tasks(counted(case), None, ("joint",))
    points = work.store.points([*tasks, *frontier_tasks(work, case)])
    return Comparison(case, tuple(filter(None, points[: len(tasks)])), tuple(filter(None, points[len(tasks) :])))


def compared(work: Workspace, case: Case, tasks: list[Task]) -> list[Task]:
    """Those at the case's own range, and at ranges where OMDD has been solved.

    OMAD's plan is known at every range, but its rate there would take time to simulate, and stand beside nothing.
    """
    solved = {task.case.settings.fluctuation for task in tasks if task.model == "omdd" and work.store.point(task)}
    return [task for task in tasks if task.case.settings.fluctuation in (case.settings.fluctuation, *solved)]


def frontier_tasks(work: Workspace, case: Case) -> list[Task]:
    """The problems on the frontier, if it has been traced for this case."""
    traced = work.store.analysis("frontier", case.fingerprint()) or []
    return work.store.cached(
        ("frontier", case, case.name, repr(traced)),
        lambda: [Task(counted(case).with_settings(target=target), model) for model, target in traced],
    )


def export_button(
    work: Workspace, subject: Result | Evaluation, scenarios: Mapping[str, Point] | None = None, key: str = "export"
) -> None:
    """The workbook and, unless it is of scenarios, the plan book. A stale plan is not handed on."""
    stale = bool(work.faults) or (isinstance(subject, Result) and subject.stale)

    def offer(label: str, about: str, make: Callable[[], bytes], ending: str, key: str) -> None:
        name = file_name(subject.case.name, ending)
        widgets.download(label, make, name, disabled=stale, help=say("Solve again first.") if stale else about, key=key)

    def workbook() -> bytes:
        return workbook_bytes(subject, known_comparison(work, subject.case), scenarios)

    def book() -> bytes:
        stored = work.store.analysis("backtest", subject.case.fingerprint())
        return plan_book_bytes(subject, Backtest.from_plain(stored) if stored else None)

    content = "scenarios" if scenarios else subject.model if isinstance(subject, Result) else "plan"
    about = say("The summary, the formation plan, every other table, and the inputs.")
    offer(say("Export to Excel"), about, workbook, f"_{content}.xlsx", key)
    if not scenarios:
        about = say(
            "To print and hand on: the verdict, each yard's trains, the unit trains, the risks and the pictures."
        )
        offer(say("Plan book"), about, book, "_plan_book.html", f"{key} book")
