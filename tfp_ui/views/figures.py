"""A plan's headline: three figures, the verdict, and what to do next."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from tfp_core import Case, Evaluation, InputError, Result
from tfp_core.evaluation import since_solved
from tfp_core.model import Model
from tfp_core.report import MODEL_NAMES, Verdict, backtests, delays, detours, rates, sentences, shortfalls, verdict_on
from tfp_core.rules import rules_in_force
from tfp_core.words import Message, Phrase, number, paragraph, said, say
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain
from tfp_ui.views import remedies
from tfp_ui.views.remedies import Remedy

_LEFT_OUT, _APART, _RARE = (
    Phrase("Some cars are left out"),
    Phrase("Separate networks"),
    Phrase("Some trains seldom leave"),
)
_OVERFILLED, _LATE = Phrase("Short trains overfill a line"), Phrase("Some flows are late")
_CLOSED = Phrase("Some lines have a capacity of 0")
_SET_FREQUENCY = Remedy(Phrase("Set how often trains leave"), partial(session.show, "what_if", "frequency"))
# Where each of those warnings leads.
_NEXT_STEPS = {
    _RARE: _SET_FREQUENCY,
    _OVERFILLED: _SET_FREQUENCY,
    _CLOSED: Remedy(Phrase("Open the sections"), partial(session.show, "network")),
    _LATE: Remedy(Phrase("See the late flows"), partial(session.show, "plan", "late")),
}
# The titles of the notes that are not for small print, by their kind.
_LOUD = {
    "places_left_out": _LEFT_OUT,
    "separate_networks": _APART,
    "stations_alone": _APART,
    "rare_trains": _RARE,
    "very_rare_trains": _RARE,
    "thin_pickups": _RARE,
    "history_too_short": Phrase("Not planned for the months ahead"),
    "short_trains_overfill": _OVERFILLED,
    "late_flows": _LATE,
    "closed_lines": _CLOSED,
}


def banner(work: Workspace, key: str, verdict: Verdict, remedy: Remedy | None = None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"verdict-{verdict.tone}-{key}"):
        st.markdown(f"**{plain(verdict.headline)}** {plain(verdict.reason)}", width="stretch")
        if remedy:
            label, about = said(remedy.label), said(remedy.help) or None
            st.button(label, f"remedy {key}", about, remedy.act, type="primary", disabled=not work.can_solve)


def priced_today(work: Workspace, case: Case) -> Evaluation | None:
    """Today's plan on the current case. Shows the impossible rows, if there are any."""
    if case.baseline is None:
        return None
    try:
        return work.store.priced(case, case.baseline)
    except InputError as error:
        st.error("\n\n".join([say("**Today's plan cannot be priced.**"), bullets(error.faults)]))
        return None


def result_figures(work: Workspace, result: Result | None) -> Evaluation | None:
    """Show the chosen model's result, or why there is none. Returns its evaluation if there is a plan to look into."""
    if result is None:
        if not work.jobs.busy:
            _unsolved(work)
        return None
    if result.stale:
        return _stale(work, result)
    if evaluation := result.evaluation:
        verdict = _judged(work, result, evaluation)
        plan_figures(work, "plan", evaluation, result, verdict, remedies.for_plan(work, result, verdict))
    else:
        _no_plan(work, result)
    return evaluation


def _unsolved(work: Workspace) -> None:
    headline = say("There is no {model} plan yet.", model=MODEL_NAMES[work.model])
    verdict = Verdict("caution", headline, sentences.MODEL_MEANINGS[work.model])
    banner(work, "unsolved", verdict, remedies.solving_again(work)._replace(label=say("Find it")))


def _stale(work: Workspace, result: Result) -> Evaluation | None:
    """The old plan priced on the new inputs, where there is one and it still fits them."""
    again, reason = remedies.solving_again(work), say("The inputs have changed since the last solve.")
    try:
        evaluation = result.evaluation
    except InputError:
        evaluation, reason = None, say("The last plan no longer fits the network's paths.")
    if evaluation:
        reason = paragraph(reason, say("This is the old plan, priced on the new ones."))
        if news := since_verdict(work, result):
            reason = paragraph(reason, news.headline, news.reason)
        plan_figures(work, "plan", evaluation, result, Verdict("caution", say("Stale."), reason), again)
    else:
        banner(work, "stale", Verdict("caution", say("Stale."), reason), again)
    return evaluation


def since_verdict(work: Workspace, result: Result) -> Verdict | None:
    """Whether a plan still holds, if its history has gained dates since it was made."""
    try:
        since = work.store.cached(("since", result), lambda: since_solved(result))
        return backtests.since_verdict(result, since) if since else None
    except InputError:
        return None


def _no_plan(work: Workspace, result: Result) -> None:
    first, *others = result.reasons or ("",)
    verdict = Verdict("problem", sentences.status_text(result), first)
    if isinstance(first, Message) and first.kind == "no_plan_in_time":
        advice = say("Choose more effort under Settings, or lift a rule.")
        verdict = Verdict("problem", say("No plan was found in time."), advice)
    banner(work, "no plan", verdict, remedies.for_no_plan(work, result))
    if others:
        st.markdown(bullets(others))


def _judged(work: Workspace, result: Result, evaluation: Evaluation) -> Verdict:
    """A plan's verdict, in which it is set against today's plan, or else against the plan for the average day."""
    verdict, today, cheapest = verdict_on(evaluation, result), work.today, work.result("omad")
    other = today or (cheapest.evaluation if cheapest and not cheapest.stale else None)
    if other is None or other is evaluation or (result.shortfalls and other.plan == evaluation.plan):
        return verdict
    against = paragraph(
        say("Against today's plan:") if today else say("Against OMAD:"),
        sentences.versus(evaluation, other),
        delays.pays_text(evaluation, other),
        sentences.ROUTED_TODAY if other is today and other.routing_note else "",
    )
    return verdict._replace(reason=against if verdict.tone == "good" else paragraph(verdict.reason, against))


def better_plans(work: Workspace, models: Sequence[Model], in_use_here: bool = False) -> None:
    """Offer the plans for the case itself that other solves have turned up."""
    for model in models:
        if (better := work.better(model)) and (own := work.result(model)):
            saving = (own.objective or 0) - (better.objective or 0)
            template = "Use a better {model} plan, which saves {saving:,.1f} car-hours a day"
            label = say(template, model=MODEL_NAMES[model], saving=saving)
            about = paragraph(
                say("Another solve found it, by more searching alone."),
                say("The differences here are measured from it.") if in_use_here else "",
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
    verdict: Verdict | None = None,
    remedy: Remedy | None = None,
) -> None:
    """A `verdict` replaces the plan's own. Only the planner's own plan, which has one, offers remedies."""
    stale = bool(result and result.stale)
    own = verdict is not None and not stale
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        _three_figures(evaluation, stale)
        banner(work, key, verdict or verdict_on(evaluation, result), remedy)
    if evaluation.routing_note and result is None:
        st.markdown(f":orange[{plain(evaluation.routing_note)}]")
    with st.container(horizontal=True, vertical_alignment="center", key=f"remarks-{key}", gap="medium"):
        with st.popover(_status(result), type="tertiary", icon=":material/info:"):
            st.markdown(bullets(_details(evaluation, result), 30))
        about = say("A block is the cars that travel together from one sorting to the next.")
        st.caption(plain(_remarks(evaluation)), width="content", help=about)
        _warnings(key, evaluation, result, own)
        _whole_tracks(work, key, evaluation, own)
        if result and own:
            _latest_left_out(key, evaluation)
            better_plans(work, [result.model])


def _three_figures(evaluation: Evaluation, stale: bool) -> None:
    def metric(label: str, figure: str, about: str) -> None:
        st.metric(say("{label} (stale)", label=label) if stale else label, figure, help=plain(about), width="content")

    metric(say("Car-hours a day"), number(evaluation.cost, ",.1f"), sentences.cost_text(evaluation))
    if evaluation.case.has_limits:
        about = paragraph(delays.delay_text(evaluation), delays.method_text(evaluation.case))
        metric(say("With delay"), number(evaluation.total, ",.0f"), about)
    metric(rates.rate_label(evaluation), rates.rate_figure(evaluation), rates.rate_meaning(evaluation.case))


def _remarks(evaluation: Evaluation) -> str:
    """The small print under the figures: the blocks, the cost in money, and the delay that no plan avoids."""
    case, unavoidable = evaluation.case, evaluation.unavoidable_delay
    parts = [say("{count:,} block", "{count:,} blocks", count=evaluation.traffic.runs.sum())]
    money, total = (sentences.money_text(case, hours) for hours in (evaluation.cost, evaluation.total))
    if money and evaluation.delay >= delays.SHOWN:
        parts.append(say("Costs {money}, or {total} with delay", money=money, total=total))
    elif money:
        parts.append(say("Costs {money}", money=money))
    if unavoidable >= 1 and evaluation.delay - unavoidable >= 1:
        one, many = (
            "No plan can avoid {count:,.0f} car-hour of its delay",
            "No plan can avoid {count:,.0f} car-hours of its delay",
        )
        parts.append(say(one, many, count=unavoidable))
    elif unavoidable >= 1:
        parts.append(say("No plan can avoid its delay"))
    return " · ".join(parts)


def _status(result: Result | None) -> str:
    if result is None or result.stale:
        return say("Details")
    if not result.proved:
        return say("Not proved optimal")
    return say("Optimal for raised limits") if result.shortfalls else say("Proved optimal")


def _details(evaluation: Evaluation, result: Result | None) -> list[str]:
    lines = [sentences.status_text(result)] if result else []
    lines += [
        *rates.rate_lines(evaluation, bool(result and result.model == "joint")),
        sentences.cost_text(evaluation),
        delays.delay_text(evaluation),
    ]
    if result and result.model == "omdd":
        template = "G, the cost not exceeded {share:g}% of the time, is {cost:,.0f}. OMDD minimises this."
        lines.append(say(template, share=100 * evaluation.case.settings.alpha, cost=evaluation.cost_quantile))
    lines += [say("Rule in force: {rule}.", rule=rule.describe()) for rule in rules_in_force(evaluation.case)]
    lines += [*evaluation.notes, detours.summary(evaluation)]
    return list(filter(None, [*lines, sentences.repeat_text(result) if result and not result.stale else ""]))


def _warnings(key: str, evaluation: Evaluation, result: Result | None, own: bool) -> None:
    """A popover for each kind of thing that the plan breaks or leaves out. The planner's `own` plan has next steps."""
    broken = shortfalls.broken(evaluation, result)
    found: dict[Phrase, list[str]] = {
        Phrase("What is short"): [*broken.limits],
        Phrase("Broken rules"): [*broken.rules],
        _LEFT_OUT: list(filter(None, [rates.uncarried_text(evaluation)])),
    }
    for note in evaluation.notes:
        for title in {_LOUD[kind] for kind in note.kinds & set(_LOUD)}:
            found.setdefault(title, []).append(note)
    for title, lines in found.items():
        if lines:
            with st.popover(f":orange[{plain(title)}]", type="tertiary", icon=":material/warning:"):
                st.markdown(bullets(lines, 12))
                if own and (step := _NEXT_STEPS.get(title)):
                    st.button(said(step.label), f"{title} {key}", on_click=step.act, type="primary")


def _latest_left_out(key: str, evaluation: Evaluation) -> None:
    """A plan that was tested on the history's latest dates was not made with them. A horizon mends that."""
    if evaluation.reliability and evaluation.seen_reliability and not evaluation.case.settings.horizon:
        about = say(
            "The end of the history was kept from this plan to test it. "
            "Say how many months a plan must last: it is then tested on the past, and made with the latest months too."
        )
        act, label = partial(session.show, "demand", "history"), say("Plan for the months ahead")
        st.button(label, f"ahead {key}", about, act, type="tertiary", icon=":material/lightbulb:")


def _whole_tracks(work: Workspace, key: str, evaluation: Evaluation, own: bool) -> None:
    """Warn of a plan that fits only if blocks share tracks. For the planner's `own` plan, a click solves again."""
    label = say(":orange[Would not fit whole tracks]")
    if own:
        label = say(":orange[Would not fit whole tracks]: require them of every plan, and solve")
    for note in (note for note in evaluation.notes if note.kind == "pooled_only"):
        st.button(
            label,
            help=plain(note),
            on_click=remedies.solve_with,
            args=(work, work.model, {"track_rule": "whole"}),
            type="tertiary",
            icon=":material/warning:",
            disabled=not (own and work.can_solve),
            key=f"whole tracks {key}",
        )
