"""Choosing a model, solving it, and exporting the result."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tfp_core import Case, Comparison, Evaluation, Result
from tfp_core.analysis import FLUCTUATIONS, Executor, Point, Task, is_instant, range_tasks
from tfp_core.model import MODELS, SETTINGS
from tfp_core.report import MODEL_MEANINGS, MODEL_NAMES, workbook_bytes
from tfp_core.rules import rules_in_force
from tfp_ui import widgets
from tfp_ui.effort import counted
from tfp_ui.text import file_name, plain
from tfp_ui.workspace import Workspace

_TITLES = {"omad": "OMAD: average day", "omdd": "OMDD: each station holds", "joint": "Joint: whole network holds"}
_EXPLAINED = {
    "omad": "",
    "omdd": " β is the share of days on which a station's tracks must be enough, γ the same for its sorting, "
    "and α the share of days on which the cost stays below G.",
    "joint": "",
}


def controls(work: Workspace, case: Case) -> DeltaGenerator:
    """The model, its own settings, and Solve. Returns the row of buttons, for the page to add to."""
    model = work.model
    with (buttons := st.container(horizontal=True, vertical_alignment="center")):
        binding = widgets.bound("model", model, lambda new: setattr(work, "model", new))
        st.radio(
            "Model", MODELS, format_func=_TITLES.__getitem__, horizontal=True, label_visibility="collapsed", **binding
        )
        st.button(
            "Solve",
            type="primary",
            icon=":material/play_arrow:",
            disabled=work.jobs.busy or bool(work.faults),
            on_click=lambda: work.solve(f"Solving {MODEL_NAMES[work.model]}", work.model),
        )
        settings(work)
    if model != "omad":
        with st.container(horizontal=True):
            if not case.active_history:
                widgets.setting(work, "fluctuation", width=190)
            for column in SETTINGS:
                if column.topic == "reliability" and model in column.models:
                    widgets.setting(work, column.name, width=210)
    st.caption(MODEL_MEANINGS[model] + _EXPLAINED[model] + plain(_rules_in_force(case)))
    return buttons


def settings(work: Workspace) -> None:
    with st.popover("Settings"):
        widgets.effort_choice(work)
        with st.container(horizontal=True):
            for name in ("time_limit", "seed", "workers"):
                widgets.setting(work, name, width=140)
        widgets.setting(work, "track_rule")


def _rules_in_force(case: Case) -> str:
    rules = [rule.describe() for rule in rules_in_force(case)]
    return f" Rules in force: {', '.join(rules)}." if rules else ""


def known_comparison(work: Workspace, case: Case) -> Comparison:
    """Every point solved for the current inputs. A small case solves the paper's ranges on the spot."""
    ranges = sorted({*FLUCTUATIONS, case.settings.fluctuation})
    tasks = range_tasks(counted(case), None if case.active_history else ranges, ("omad", "omdd"))
    if is_instant(case):
        Executor(pool=work.known.pool).run(tasks)
    tasks += range_tasks(counted(case), None, ("joint",))
    points = work.known.points([*tasks, *frontier_tasks(work, case)])
    return Comparison(case, tuple(filter(None, points[: len(tasks)])), tuple(filter(None, points[len(tasks) :])))


def frontier_tasks(work: Workspace, case: Case) -> list[Task]:
    """The problems on the frontier, if it has been traced for this case."""
    traced = work.known.analysis("frontier", case.fingerprint()) or []
    tasks: list[Task] = work.known.cached(
        ("frontier", case, repr(traced)),
        lambda: [Task(counted(case).with_settings(target=target), model) for model, target in traced],
    )
    return tasks


def export_button(
    work: Workspace, subject: Result | Evaluation, scenarios: Mapping[str, Point] | None = None, key: str = "export"
) -> None:
    stale = bool(work.faults) or (isinstance(subject, Result) and subject.stale)

    def make() -> bytes:
        return workbook_bytes(subject, known_comparison(work, subject.case), scenarios)

    about = (
        "Solve again first."
        if stale
        else "Summary, blocks, routing, loads, comparison, inputs, and a sheet to print for each station."
    )
    ending = (
        "_scenarios.xlsx" if scenarios else f"_{subject.model}.xlsx" if isinstance(subject, Result) else "_plan.xlsx"
    )
    widgets.download("Export to Excel", make, file_name(subject.case.name, ending), disabled=stale, help=about, key=key)
