"""Explaining a plan: what a station or a block carries, and what changing it would cost."""

from dataclasses import replace

import streamlit as st

from tfp_core import Evaluation, InputError
from tfp_core.analysis import (
    change_list,
    with_block_closed,
    with_block_opened,
)
from tfp_core.model import RULES, Pair, Tables, route_text, table_of
from tfp_core.report import plan_tables, sentences
from tfp_core.words import cars_text
from tfp_ui import widgets
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain


def station(evaluation: Evaluation, name: str) -> None:
    st.markdown(plain(f"Blocks made up at {name}"))
    widgets.table(plan_tables.formation(evaluation, name))
    if evaluation.traffic.sorted_cars[evaluation.case.network.index[name]]:
        widgets.folded(
            "sorted", plain(f"Flows sorted at {name}"), lambda: widgets.table(plan_tables.sorted_at(evaluation, name))
        )


def block(work: Workspace, evaluation: Evaluation, pair: Pair) -> None:
    name = "→".join(pair)
    running = next((b for b in evaluation.blocks if (b.start, b.end) == pair), None)
    if running:
        trains = "" if running.trains is None else f" in {running.trains:.2f} trains"
        st.markdown(
            plain(
                f"{name} is a {running.type} train with {cars_text(running.cars)} cars a day{trains}: "
                f"{plan_tables.flows_text(running)}."
                + f" It leaves its default path, and runs {route_text(running.detour)}."
                * bool(running.detour)
            )
        )
    try:
        other = with_block_closed(evaluation, pair) if running else with_block_opened(evaluation, pair)
    except InputError as error:
        st.info(plain(f"It cannot be closed. {error}"))
        return
    if other.plan == evaluation.plan:
        st.info(plain(f"{name} does not run, and no cars at {pair[0]} would gain by it."))
        return
    if stranded := sum(p.cars for p in other.uncarried) - sum(p.cars for p in evaluation.uncarried):
        said = f"{cars_text(abs(stranded))} cars a day have no other way by stations that can sort them"
        st.info(plain(f"{name} cannot just be closed: {said}." if running else f"{name} is needed: {said}."))
    else:
        _effects(evaluation, other, f"{'Closing' if running else 'Opening'} {name}")
    rule = "ban" if running else "pin"
    st.button(f"{rule.capitalize()} this block for the next solve", on_click=_add_rule, args=(work, rule, pair))


def _effects(evaluation: Evaluation, other: Evaluation, action: str) -> None:
    extra = other.cost - evaluation.cost
    verdict = f"would {'cost' if extra >= 0 else 'save'} {abs(extra):,.1f} car-hours a day"
    effects = [sentences.versus(other, evaluation), *change_list(evaluation, other)]
    effects += [f"It would break a limit. {overload}" for overload in other.overloads[:6]]
    st.info(f"**{plain(f'{action} {verdict}')}**, with the other blocks left as they are.\n\n{bullets(effects)}")


def _add_rule(work: Workspace, rule: str, pair: Pair) -> None:
    def with_rule(tables: Tables) -> Tables:
        rows = [row for row in tables.rules.to_numpy().tolist() if tuple(row[1:]) != pair]
        return replace(tables, rules=table_of(RULES, [*rows, (rule, *pair)]))

    work.change(f"the {rule} on {'→'.join(pair)}", with_rule)
