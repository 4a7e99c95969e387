"""The parts of a page that look again by themselves: for changes made elsewhere, and at a running job."""

import time
from typing import NamedTuple

import streamlit as st

from tfp_core.words import said, say
from tfp_ui.charts.solving import convergence
from tfp_ui.state.jobs import Job
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.widgets import chart

# Seconds within which a fragment's run is still part of drawing the whole page.
_JUST_DRAWN = 0.3


@st.fragment(run_every=1)
def watch(work: Workspace, drawn: int, job: Job | None, since: float) -> None:
    """Shows what other tabs and servers do. It also makes a page that was left open greet a restarted server."""
    if time.perf_counter() - since > _JUST_DRAWN:
        work.take()
        if work.changes != drawn or work.jobs.latest is not job:
            st.rerun()


class JobState(NamedTuple):
    """How far the latest job has got. A page that shows results is drawn again when this changes."""

    job: int
    points_done: int
    running: bool


def job_state(work: Workspace) -> JobState | None:
    return JobState(id(job), job.points_done, job.running) if (job := work.jobs.latest) else None


def progress(work: Workspace, seen: JobState | None, editing: bool) -> None:
    """Follow the latest job, with a button to stop it. `seen` is its state when the page was drawn."""
    _follow(work, seen, editing, time.perf_counter())


@st.fragment(run_every=0.6)
def _follow(work: Workspace, seen: JobState | None, editing: bool, drawn: float) -> None:
    if (job := work.jobs.latest) is None:
        return
    # Nothing on a page of inputs depends on the job.
    running, behind = job.running, job_state(work) != seen and not editing
    if behind and time.perf_counter() - drawn > _JUST_DRAWN:
        st.rerun()
    # A job that ended while the page was being drawn counts as running until the page shows its results.
    if running or behind:
        # Where there is a plan to look at, that keeps the room.
        _running(job, with_chart=not (editing or work.result(work.model)))
    elif editing:
        st.caption(say("{job}: finished.", job=job.title))


def _running(job: Job, with_chart: bool) -> None:
    trace, seconds = list(job.trace), time.perf_counter() - job.started
    in_detail = not (job.automatic or job.solves)
    parts = [f"**{plain(job.title)}**", say("{seconds:.0f} s", seconds=seconds), _solves_done(job)]
    if trace and in_detail:
        best = trace[-1].objective
        so_far = "" if best is None else say("Best so far {cost:,.1f} car-hours/day.", cost=best)
        parts += [said(trace[-1].message), so_far]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(say("Stop"), "stop", say("Keeps the best plan found so far."), job.stop, disabled=job.stopped)
        st.markdown(" · ".join(filter(None, parts)), width="stretch")
        if with_chart and in_detail:
            chart(convergence(trace, 0 if job.points_done else seconds), "convergence")


def _solves_done(job: Job) -> str:
    done = job.executor.solves
    if job.solves:
        return say("{done:,} of {count:,} solve done", "{done:,} of {count:,} solves done", done=done, count=job.solves)
    return say("{count:,} solve done", "{count:,} solves done", count=done) if done else ""
