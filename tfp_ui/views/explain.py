"""Explaining a plan: what a yard or a block carries, and what changing it would cost."""

from dataclasses import replace

import streamlit as st

from tfp_core import Evaluation, InputError
from tfp_core.analysis import (
    change_list,
    with_block_closed,
    with_block_opened,
)
from tfp_core.evaluation import Block
from tfp_core.model import RULES, Pair, Tables, route_text, table_of
from tfp_core.report import frequency, plan_tables, sentences
from tfp_core.words import Phrase, paragraph, say
from tfp_ui import widgets
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain


def yard(evaluation: Evaluation, name: str) -> None:
    st.markdown(plain(say("Blocks made up at {yard}", yard=name)))
    widgets.table(plan_tables.formation(evaluation, name))
    if evaluation.traffic.sorted_cars[evaluation.case.network.index[name]]:
        title = plain(say("Flows sorted at {yard}", yard=name))
        widgets.folded("sorted", title, lambda: widgets.table(plan_tables.sorted_at(evaluation, name)))


def block(work: Workspace, evaluation: Evaluation, pair: Pair) -> None:
    """What closing a block would do or, if it does not run, opening it; and a button that makes that a rule."""
    name = "→".join(pair)
    running = next((b for b in evaluation.blocks if (b.start, b.end) == pair), None)
    if running:
        st.markdown(plain(_described(evaluation, running)))
    try:
        other = with_block_closed(evaluation, pair) if running else with_block_opened(evaluation, pair)
    except InputError as error:
        st.info(plain(paragraph(say("It cannot be closed."), error.placed)))
        return
    if other.plan == evaluation.plan:
        st.info(plain(say("{block} does not run, and no cars at {yard} would gain by it.", block=name, yard=pair[0])))
        return
    if stranded := sum(p.cars for p in other.uncarried) - sum(p.cars for p in evaluation.uncarried):
        st.info(plain(_stranded_text(name, abs(stranded), closing=bool(running))))
    else:
        lead = _cost_text(plain(name), other.cost - evaluation.cost, closing=bool(running))
        st.info(f"{lead}\n\n{bullets(_effects(evaluation, other))}")
    label = say("Ban this block for the next solve") if running else say("Pin this block for the next solve")
    st.button(label, on_click=_add_rule, args=(work, "ban" if running else "pin", pair))


def _described(evaluation: Evaluation, running: Block) -> str:
    name = running.name
    kinds = {
        "direct": say("{block} is a direct train.", block=name),
        "district": say("{block} is a district train.", block=name),
        "pickup": say("{block} is a pickup train.", block=name),
    }
    flows = plan_tables.flows_text(running)
    one, many = "It has {count:cars} car a day: {flows}.", "It has {count:cars} cars a day: {flows}."
    load = say(one, many, count=running.cars, flows=flows)
    detour = (
        say("It leaves its default path, and runs {route}.", route=route_text(running.detour)) if running.detour else ""
    )
    return paragraph(kinds[running.type], load, frequency.block_text(evaluation, running), detour)


def _stranded_text(name: str, cars: float, closing: bool) -> str:
    lead = say("{block} cannot just be closed.", block=name) if closing else say("{block} is needed.", block=name)
    one = "{count:cars} car a day has no other way by yards that can sort it."
    many = "{count:cars} cars a day have no other way by yards that can sort them."
    return paragraph(lead, say(one, many, count=cars))


def _cost_text(name: str, extra: float, closing: bool) -> str:
    """In Markdown: what closing or opening a block would cost or save."""
    hours = abs(extra)
    if closing and extra >= 0:
        lead = say("Closing {block} would cost {hours:,.1f} car-hours a day.", block=name, hours=hours)
    elif closing:
        lead = say("Closing {block} would save {hours:,.1f} car-hours a day.", block=name, hours=hours)
    elif extra >= 0:
        lead = say("Opening {block} would cost {hours:,.1f} car-hours a day.", block=name, hours=hours)
    else:
        lead = say("Opening {block} would save {hours:,.1f} car-hours a day.", block=name, hours=hours)
    return paragraph(f"**{lead}**", say("That is with the other blocks left as they are."))


def _effects(evaluation: Evaluation, other: Evaluation) -> list[str]:
    broken = (paragraph(say("It would break a limit."), overload.message) for overload in other.overloads[:6])
    return [sentences.versus(other, evaluation), *change_list(evaluation, other), *broken]


def _add_rule(work: Workspace, rule: str, pair: Pair) -> None:
    def with_rule(tables: Tables) -> Tables:
        rows = [row for row in tables.rules.to_numpy().tolist() if tuple(row[1:]) != pair]
        return replace(tables, rules=table_of(RULES, [*rows, (rule, *pair)]))

    name = "→".join(pair)
    action = Phrase("the ban on {block}", block=name) if rule == "ban" else Phrase("the pin on {block}", block=name)
    work.change(action, with_rule)
