"""The planner's say in how a file is read: controls that are always there, and the file's own questions."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from tfp_core.io import LISTS, Ambiguous
from tfp_ui.text import bullets, plain

Answers = dict[str, Any]

_AUTOMATIC = "as found in the file"
_PERIODS = {
    "day": "a day",
    "week": "a week",
    "ten_days": "ten days",
    "month": "a month",
    "quarter": "a quarter",
    "year": "a year",
}
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "amounts_per": ("The amounts are for", _PERIODS),
    "time_unit": ("Times are in", {"hours": "hours", "minutes": "minutes"}),
    "origins_in_columns": ("A matrix has its origins", {False: "in rows", True: "in columns"}),
    "triangle": ("A matrix filled on one side", {"one_way": "one direction only", "both_ways": "the same both ways"}),
    "period": ("Each date is", {"day": "a day", "month": "a month"}),
    "date_order": ("Dates are written", {"dmy": "day first", "mdy": "month first"}),
    "hidden_rows": ("Hidden rows are", {"skip": "left out", "keep": "counted"}),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "encoding": ("Encoding", {name: name for name in ("utf-8", "utf-16", "gb18030", "cp1251", "cp1252")}),
}
_IN_VIEW, _ALWAYS = ("amounts_per", "time_unit"), ("hidden_rows", "decimal", "encoding")
_LISTS = {"add": "Columns or sheets to add up", "keep": "Rows to keep"}
# What suits flows and a history alike.
OF_DEMAND = ("swap", "amounts_per", "tonnes_per_car", "one_car_per_row")


def controls(key: str, offers: Sequence[str], earlier: Answers) -> Answers:
    """They start from the `earlier` answers. Those for which there is no control stay as they are."""
    answers = earlier | {
        option: list(st.session_state.get(f"{key} {option}", earlier.get(option, []))) for option in LISTS
    }

    def tick(option: str, title: str) -> None:
        if option in offers:
            answers[option] = st.checkbox(title, earlier.get(option) in (True, "true"), f"{key} {option}") or None

    def choose(option: str, **layout: Any) -> None:
        title, choices = _CHOICES[option]
        given = {"true": True, "false": False}.get(earlier.get(option, ""), earlier.get(option))
        first = list(choices).index(given) if given in choices else None
        answers[option] = st.selectbox(
            title, list(choices), first, choices.__getitem__, f"{key} {option}", placeholder=_AUTOMATIC, **layout
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for option in (option for option in _IN_VIEW if option in offers):
            choose(option, width=210)
        if "tonnes_per_car" in offers:
            answers["tonnes_per_car"] = st.number_input(
                "Tonnes per car",
                min_value=0.001,
                value=earlier.get("tonnes_per_car"),
                placeholder="only if it counts tonnes",
                key=f"{key} tonnes",
                width=240,
            )
        tick("swap", "Swap origins and destinations")
        with st.popover("More on how to read it"):
            tick("one_car_per_row", "Each row is one car")
            for option in (option for option in _CHOICES if option in (*offers, *_ALWAYS) and option not in _IN_VIEW):
                choose(option)
            answers["sheet"] = (
                st.text_input("Sheet", earlier.get("sheet", ""), placeholder=_AUTOMATIC, key=f"{key} sheet") or None
            )
    return answers


def lists(key: str, offered: Mapping[str, Sequence[str]], earlier: Answers) -> None:
    """The controls whose choices are known only once the file has been read. `controls` reads their values."""
    with st.container(horizontal=True):
        for option, title in _LISTS.items():
            chosen = st.session_state.get(f"{key} {option}", earlier.get(option, []))
            if choices := list(dict.fromkeys([*earlier.get(option, []), *chosen, *offered.get(option, ())])):
                st.multiselect(
                    title, choices, earlier.get(option), key=f"{key} {option}", placeholder=_AUTOMATIC, width=380
                )


def ask(key: str, question: Ambiguous, answers: Answers) -> bool:
    """Put a question to the planner. Returns whether it has been answered."""
    st.warning(bullets(question.faults))
    option = question.option
    answer: Any
    if option == "columns":
        with st.container(horizontal=True):
            titles = {
                name: "Column with the cars or tonnes" if name == "cars" else f"Column with the {name}"
                for name in question.needed
            }
            mapping = {
                name: st.selectbox(title, list(question.choices), None, key=f"{key} {name}")
                for name, title in titles.items()
            }
        answers["columns"] = answers.get("columns", {}) | mapping
        return all(mapping.values())
    if question.choices:
        answer = st.radio(
            "Which is right?", list(question.choices), None, lambda value: plain(question.choices[value]), key
        )
    else:
        with st.container(horizontal=True):
            answer = st.number_input("District train (km/h)", 1.0, 500.0, None, key=key, width=200)
            answers["pickup_speed"] = st.number_input(
                "Pickup train (km/h)", 1.0, 500.0, None, key=f"{key} pickup", placeholder="none runs", width=200
            )
    answers[option] = [*answers[option], answer] if option in LISTS else answer
    return answer is not None


def in_words(answers: Answers) -> str:
    def said(answer: Any) -> str:
        if isinstance(answer, dict):
            return ", ".join(f"{name} in {header}" for name, header in answer.items())
        if isinstance(answer, bool):
            return "yes" if answer else "no"
        return ", ".join(answer) if isinstance(answer, list) else str(answer)

    return "; ".join(f"{option.replace('_', ' ')}: {said(answer)}" for option, answer in answers.items())
