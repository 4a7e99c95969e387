"""The parts of a page that look again by themselves: for changes made elsewhere, and at a running job."""

import time

import streamlit as st

from tfp_ui.charts.solving import convergence
from tfp_ui.state.jobs import Job
from tfp_ui.state.workspace import Workspace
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


def job_state(work: Workspace) -> tuple[int, int, bool] | None:
    return (id(work.jobs.latest), work.jobs.latest.points_done, work.jobs.latest.running) if work.jobs.latest else None


@st.fragment(run_every=0.6)
def progress(work: Workspace, seen: tuple[int, int, bool] | None, editing: bool, drawn: float) -> None:
    job = work.jobs.latest
    if job is None:
        return
    # Nothing on a page of inputs depends on the job.
    if job_state(work) != seen and not editing and time.perf_counter() - drawn > _JUST_DRAWN:
        st.rerun()
    if not job.running:
        if editing:
            st.caption(f"{job.title}: finished.")
        return
    trace, seconds = list(job.trace), time.perf_counter() - job.started
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", on_click=job.stop, disabled=job.stopped, help="Keeps the best plan found so far.", key="stop")
        said = f"**{job.title}** · {seconds:.0f} s"
        if (done := job.executor.solves) or job.solves:
            said += f" · {done} of {job.solves} solves done" if job.solves else f" · {done} done"
        if trace and not (job.automatic or job.solves):
            said += f" · {trace[-1].message}."
            if trace[-1].objective is not None:
                said += f" Best so far {trace[-1].objective:,.1f} car-hours/day."
        st.markdown(said, width="stretch")
        # Where there is a plan to look at, that keeps the room.
        if not (job.automatic or job.solves or editing or work.result(work.model)):
            chart(convergence(trace, seconds if not job.points_done else 0), "convergence")
