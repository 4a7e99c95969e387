"""A plan's headline figures, with everything that a reader must know before trusting them."""

from collections.abc import Sequence

import streamlit as st

from tfp_core import Evaluation, InputError, Result
from tfp_core.model import Model, together
from tfp_core.report import detours, sentences
from tfp_ui.text import bullets, plain
from tfp_ui.views.lines import offer_detours
from tfp_ui.workspace import Workspace


def result_figures(work: Workspace, result: Result | None) -> Evaluation | None:
    """Show a result, or why there is none. Returns its evaluation if there is a plan to look into."""
    if result is None:
        if not work.jobs.busy:
            st.info("This model has not been solved for this case yet. Press Solve on the Plan page.")
        return None
    try:
        evaluation = result.evaluation
    except InputError:
        st.warning("**Stale.** The last plan no longer fits the network's paths. Solve again.")
        return None
    if result.stale:
        priced = " Below is that old plan, priced on the new inputs." if evaluation else ""
        st.warning(f"**Stale.** The inputs have changed since the last solve.{priced} Solve again.")
    elif evaluation is None:
        st.error(f"**{sentences.status_text(result)}**\n\n{bullets(result.reasons)}")
        offer_detours(work, result)
    if evaluation:
        plan_figures(evaluation, result)
        better_plans(work, [result.model])
    return evaluation


def better_plans(work: Workspace, models: Sequence[Model], in_use_here: bool = False) -> None:
    """Offer the plans for the case itself that other solves have turned up."""
    for model in models:
        if not ((better := work.better(model)) and (own := work.result(model))):
            continue
        saving = (own.objective or 0) - (better.objective or 0)
        said = (
            f"**A better {sentences.MODEL_NAMES[model]} plan for this case was found** by another solve. It saves "
            f"{saving:,.1f} car-hours a day on yours, from more searching alone."
        )
        notice, offer = st.columns([6, 1], vertical_alignment="center")
        notice.info(said + " The differences here are measured from it." * in_use_here)
        offer.button("Use this plan", key=f"use better {model}", on_click=work.use, args=(better.solution,))


def plan_figures(evaluation: Evaluation, result: Result | None = None) -> None:
    rate, stale = evaluation.satisfying_rate, " (stale)" if result and result.stale else ""
    with st.container(horizontal=True):
        st.metric(f"Cost, car-hours/day{stale}", f"{evaluation.cost:,.1f}", help="At mean flows.")
        st.metric(
            f"Satisfying rate{', held-out days' * bool(evaluation.seen_reliability)}{stale}",
            "unknown" if rate is None else sentences.percent(rate),
            help=sentences.RATE_MEANING,
        )
        st.metric(
            "Blocks",
            f"{evaluation.traffic.runs.sum():,}",
            help="A block is the cars that travel together from one sorting to the next.",
        )
        if seen := evaluation.seen_reliability:
            st.metric(f"On the solver's own days{stale}", sentences.percent(seen.rate), help="This is not a forecast.")
        if result and result.model == "omdd":
            days = f"{100 * evaluation.case.settings.alpha:g}% of days"
            st.metric(
                f"G, car-hours/day on {days}",
                f"{evaluation.cost_quantile:,.0f}",
                help=f"The daily cost that is not exceeded on {days}. OMDD minimises this.",
            )
    status = [sentences.status_text(result)] if result else []
    lines = sentences.rate_lines(evaluation, bool(result and result.model == "joint"))
    left_out = sentences.uncarried_text(evaluation)
    repeating = [sentences.repeat_text(result)] if result and not result.stale else []
    st.caption(
        plain(" ".join([*status, *(line for line in lines if line != left_out), sentences.RATE_MEANING, *repeating]))
    )
    if left_out:
        st.warning(plain(f"{left_out} They are listed under Station loads."))
    if broken := [*evaluation.overloads, *evaluation.broken_rules]:
        st.error(f"**Even at mean flows, this plan breaks limits or rules.**\n\n{bullets(broken, 12)}")


def notes(evaluation: Evaluation) -> None:
    """Cars that are left out, and trains that would seldom leave, are not for small print."""
    loud = [note for note in evaluation.notes if note.kinds & {"places_left_out", "rare_trains"}]
    for note in loud:
        st.warning(plain(note))
    if said := detours.summary(evaluation):
        st.caption(f"{said} The Load map tab shows them.")
    if quiet := [note for note in evaluation.notes if note not in loud]:
        st.caption(plain(together(*quiet)))
