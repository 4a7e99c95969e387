"""A plan's headline: three figures, the verdict, and what to do next."""

from collections.abc import Sequence

import streamlit as st

from tfp_core import Evaluation, InputError, Result
from tfp_core.model import Model
from tfp_core.report import MODEL_NAMES, Verdict, delays, detours, sentences, shortfalls, verdict_on
from tfp_core.rules import rules_in_force
from tfp_core.words import Message
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain
from tfp_ui.views import remedies
from tfp_ui.views.remedies import Remedy

# Notes that are not for small print, by their kind.
_LOUD = {
    "places_left_out": "Some cars are left out",
    "separate_networks": "Separate networks",
    "stations_alone": "Separate networks",
    "rare_trains": "Some trains seldom leave",
    "very_rare_trains": "Some trains seldom leave",
}


def banner(work: Workspace, key: str, said: Verdict, remedy: Remedy | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"verdict-{said.tone}-{key}"):
        st.markdown(f"**{plain(said.headline)}** {plain(said.reason)}", width="stretch")
        if remedy:
            off = work.jobs.busy or bool(work.faults)
            st.button(remedy.label, f"remedy {key}", remedy.help, remedy.act, type="primary", disabled=off)


def result_figures(work: Workspace, result: Result | None) -> Evaluation | None:
    """Show the chosen model's result, or why there is none. Returns its evaluation if there is a plan to look into."""
    again = remedies.solving_again(work)
    if result is None:
        if not work.jobs.busy:
            said = Verdict(
                "caution", f"There is no {MODEL_NAMES[work.model]} plan yet.", sentences.MODEL_MEANINGS[work.model]
            )
            banner(work, "unsolved", said, again._replace(label="Find it"))
        return None
    try:
        evaluation = result.evaluation
    except InputError:
        banner(work, "stale", Verdict("caution", "Stale.", "The last plan no longer fits the network's paths."), again)
        return None
    remedy: Remedy | None = again
    if result.stale:
        priced = " This is the old plan, priced on the new ones." * bool(evaluation)
        said = Verdict("caution", "Stale.", f"The inputs have changed since the last solve.{priced}")
    elif evaluation is None:
        no_plan(work, result)
        return None
    else:
        said, remedy = _judged(work, result, evaluation)
    if evaluation:
        plan_figures(work, "plan", evaluation, result, said, remedy)
    else:
        banner(work, "stale", said, remedy)
    return evaluation


def no_plan(work: Workspace, result: Result) -> None:
    status, (first, *others) = sentences.status_text(result), result.reasons or ("",)
    said = Verdict("problem", status, first)
    if isinstance(first, Message) and first.kind == "no_plan_in_time":
        said = Verdict("problem", "No plan was found in time.", "Choose more effort under Settings, or lift a rule.")
    banner(work, "no plan", said, remedies.for_no_plan(work, result))
    if others:
        st.markdown(bullets(others))


def _judged(work: Workspace, result: Result, evaluation: Evaluation) -> tuple[Verdict, Remedy | None]:
    """A plan that holds is set against today's, or else against the plan for the average day."""
    said, cheapest = verdict_on(evaluation, result), work.result("omad")
    others = [("today's plan", work.today), ("OMAD", cheapest.evaluation if cheapest and not cheapest.stale else None)]
    name, other = next(((name, other) for name, other in others if other and other is not evaluation), ("", None))
    if other and not (result.shortfalls and other.plan == evaluation.plan):
        versus = sentences.versus(evaluation, other)
        against = f"Against {name}: {versus} {delays.pays_text(evaluation, other)}".strip()
        said = said._replace(reason=against if said.tone == "good" else f"{said.reason} {against}")
    return said, remedies.for_plan(work, result, said)


def better_plans(work: Workspace, models: Sequence[Model], in_use_here: bool = False) -> None:
    """Offer the plans for the case itself that other solves have turned up."""
    for model in models:
        if (better := work.better(model)) and (own := work.result(model)):
            saving = (own.objective or 0) - (better.objective or 0)
            label = f"Use a better {MODEL_NAMES[model]} plan, which saves {saving:,.1f} car-hours a day"
            about = (
                "Another solve found it, by more searching alone."
                + " The differences here are measured from it." * in_use_here
            )
            st.button(
                label,
                f"use better {model}",
                about,
                work.use,
                (better.solution,),
                type="tertiary",
                icon=":material/lightbulb:",
            )


def plan_figures(
    work: Workspace,
    key: str,
    evaluation: Evaluation,
    result: Result | None = None,
    said: Verdict | None = None,
    remedy: Remedy | None = None,
) -> None:
    """`said` replaces the plan's own verdict. Only the planner's own plan, which has one, offers remedies."""
    stale = " (stale)" if result and result.stale else ""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.metric(
            f"Car-hours a day{stale}", f"{evaluation.cost:,.1f}", help=sentences.cost_text(evaluation), width="content"
        )
        if evaluation.case.has_limits:
            about = plain(f"{delays.delay_text(evaluation)} {delays.method_text(evaluation.case)}".strip())
            st.metric(f"With delay{stale}", f"{evaluation.total:,.0f}", help=about, width="content")
        st.metric(
            f"{'Held-out' if evaluation.seen_reliability else 'Satisfying'} rate{stale}",
            sentences.rate_figure(evaluation),
            help=sentences.RATE_MEANING,
            width="content",
        )
        banner(work, key, said or verdict_on(evaluation, result), remedy)
    with st.container(horizontal=True, vertical_alignment="center", key=f"remarks-{key}", gap="medium"):
        with st.popover(_status(result), type="tertiary", icon=":material/info:"):
            st.markdown(bullets(_details(evaluation, result), 30))
        about = "A block is the cars that travel together from one sorting to the next."
        st.caption(plain(_remarks(evaluation)), width="content", help=about)
        _warnings(work, key, evaluation, result, own=said is not None and not stale)
        if result and said and not stale:
            better_plans(work, [result.model])


def _remarks(evaluation: Evaluation) -> str:
    case, said = evaluation.case, [f"{evaluation.traffic.runs.sum():,} blocks"]
    if money := sentences.money_text(case, evaluation.cost):
        delayed = evaluation.delay >= delays.SHOWN
        said.append(f"Costs {money}" + f", or {sentences.money_text(case, evaluation.total)} with delay" * delayed)
    if (unavoidable := evaluation.unavoidable_delay) >= 1:
        part = f"{unavoidable:,.0f} car-hours of " * (evaluation.delay - unavoidable >= 1)
        said.append(f"No plan can avoid {part}its delay")
    return " · ".join(said)


def _status(result: Result | None) -> str:
    if result is None or result.stale:
        return "Details"
    if result.shortfalls:
        return "Optimal for raised limits" if result.proved else "Not proved optimal"
    return "Proved optimal" if result.proved else "Not proved optimal"


def _details(evaluation: Evaluation, result: Result | None) -> list[str]:
    lines = [sentences.status_text(result)] if result else []
    lines += [
        *sentences.rate_lines(evaluation, bool(result and result.model == "joint")),
        sentences.cost_text(evaluation),
        delays.delay_text(evaluation),
    ]
    if result and result.model == "omdd":
        days = f"{100 * evaluation.case.settings.alpha:g}% of days"
        lines.append(f"G, the cost not exceeded on {days}, is {evaluation.cost_quantile:,.0f}. OMDD minimises this.")
    lines += [f"Rule in force: {rule.describe()}." for rule in rules_in_force(evaluation.case)]
    lines += [*evaluation.notes, detours.summary(evaluation)]
    return list(filter(None, [*lines, sentences.repeat_text(result) if result and not result.stale else ""]))


def _warnings(work: Workspace, key: str, evaluation: Evaluation, result: Result | None, own: bool) -> None:
    found: dict[str, list[str]] = {
        "What is short": [*shortfalls.lines(evaluation.case, shortfalls.of(evaluation, result))],
        "Broken rules": [*evaluation.broken_rules],
    }
    found["Some cars are left out"] = list(filter(None, [sentences.uncarried_text(evaluation)]))
    for note in evaluation.notes:
        for title in {_LOUD[kind] for kind in note.kinds & set(_LOUD)}:
            found.setdefault(title, []).append(note)
    for title, lines in found.items():
        if lines:
            with st.popover(f":orange[{title}]", type="tertiary", icon=":material/warning:"):
                st.markdown(bullets(lines, 12))
    for note in (note for note in evaluation.notes if note.kind == "pooled_only"):
        st.button(
            ":orange[Would not fit whole tracks]" + f": solve {MODEL_NAMES[work.model]} so that it does" * own,
            help=plain(note),
            on_click=remedies.solve_with,
            args=(work, work.model, {"track_rule": "whole"}),
            type="tertiary",
            icon=":material/warning:",
            disabled=not own or work.jobs.busy or bool(work.faults),
            key=f"whole tracks {key}",
        )
