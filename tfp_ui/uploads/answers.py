"""The planner's say in how a file is read: controls that are always there, and the file's own questions."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import streamlit as st

from tfp_core.io import LISTS, SPAN_NAMES, Ambiguous
from tfp_core.words import Phrase, Series, listed, said, say
from tfp_ui.text import bullets, plain

Answers = dict[str, Any]


class _Choice(NamedTuple):
    title: str
    answers: Mapping[Any, str]


_AUTOMATIC = Phrase("as found in the file")
_CHOICES = {
    "amounts_per": _Choice(Phrase("The amounts are for"), SPAN_NAMES),
    "time_unit": _Choice(Phrase("Times are in"), {"hours": Phrase("hours"), "minutes": Phrase("minutes")}),
    "origins_in_columns": _Choice(
        Phrase("A matrix has its origins"), {False: Phrase("in rows"), True: Phrase("in columns")}
    ),
    "triangle": _Choice(
        Phrase("A matrix filled on one side"),
        {"one_way": Phrase("one direction only"), "both_ways": Phrase("the same both ways")},
    ),
    "period": _Choice(Phrase("Each date is"), {name: SPAN_NAMES[name] for name in ("day", "month")}),
    "date_order": _Choice(Phrase("Dates are written"), {"dmy": Phrase("day first"), "mdy": Phrase("month first")}),
    "hidden_rows": _Choice(Phrase("Hidden rows are"), {"skip": Phrase("left out"), "keep": Phrase("counted")}),
    "decimal": _Choice(Phrase("Decimal mark"), {".": Phrase("point"), ",": Phrase("comma")}),
    "encoding": _Choice(
        Phrase("Encoding"), {name: name for name in ("utf-8", "utf-16", "gb18030", "cp1251", "cp1252")}
    ),
}
# The options that only a file's own question asks about.
_ASKED = {
    "brackets": _Choice(
        Phrase("Of a cell with brackets, read"), {"net": Phrase("the net figure"), "gross": Phrase("the gross figure")}
    ),
    "slash": _Choice(
        Phrase("Of two figures in a cell, read"),
        {"add": Phrase("their sum"), "first": Phrase("the first"), "second": Phrase("the second")},
    ),
}
_TITLES = {
    "add": Phrase("Columns or sheets to add up"),
    "keep": Phrase("Rows to keep"),
    "swap": Phrase("Swap origins and destinations"),
    "one_car_per_row": Phrase("Each row is one car"),
    "running_totals": Phrase("Running totals"),
    "tonnes_per_car": Phrase("Tonnes per car"),
    "sheet": Phrase("Sheet"),
    "train_size": Phrase("Train size"),
    "speed": Phrase("District train (km/h)"),
    "pickup_speed": Phrase("Pickup train (km/h)"),
}
_COLUMN_TITLES = {
    "date": Phrase("Column with the date"),
    "origin": Phrase("Column with the origin"),
    "destination": Phrase("Column with the destination"),
    "cars": Phrase("Column with the cars or tonnes"),
    "range": Phrase("Column with the range"),
    "tonnes": Phrase("Column with the tonnes"),
    "commodity": Phrase("Column with the commodity"),
}
_IN_VIEW, _ALWAYS = ("amounts_per", "time_unit"), ("hidden_rows", "decimal", "encoding")

# What suits flows and a history alike.
OF_DEMAND = ("swap", "amounts_per", "tonnes_per_car", "one_car_per_row")


def _title(option: str) -> str:
    return said(_TITLES[option])


def _earlier(earlier: Answers, option: str) -> Any:
    """The answer to a file's question is text, even where it is yes or no."""
    answer = earlier.get(option)
    return answer == "true" if answer in ("true", "false") else answer


def controls(key: str, offers: Sequence[str], earlier: Answers) -> Answers:
    """They start from the `earlier` answers. Those for which there is no control stay as they are."""
    answers = earlier | {
        option: list(st.session_state.get(f"{key} {option}", earlier.get(option, []))) for option in LISTS
    }

    def tick(option: str) -> None:
        if option in offers:
            answers[option] = st.checkbox(_title(option), _earlier(earlier, option) is True, f"{key} {option}") or None

    with st.container(horizontal=True, vertical_alignment="bottom"):
        answers |= {option: _choose(key, option, earlier, width=210) for option in _IN_VIEW if option in offers}
        if "tonnes_per_car" in offers:
            answers["tonnes_per_car"] = st.number_input(
                _title("tonnes_per_car"),
                min_value=0.001,
                value=earlier.get("tonnes_per_car"),
                placeholder=say("only if it counts tonnes"),
                key=f"{key} tonnes",
                width=240,
            )
        tick("swap")
        with st.popover(say("More on how to read it")):
            tick("one_car_per_row")
            further = {*offers, *_ALWAYS} - {*_IN_VIEW}
            answers |= {option: _choose(key, option, earlier) for option in _CHOICES if option in further}
            sheet = st.text_input(
                _title("sheet"), earlier.get("sheet", ""), placeholder=said(_AUTOMATIC), key=f"{key} sheet"
            )
    return answers | {"sheet": sheet or None}


def _choose(key: str, option: str, earlier: Answers, **layout: Any) -> Any:
    """The planner's answer for one option, or None to leave it to the file."""
    titles, given = (
        {answer: said(title) for answer, title in _CHOICES[option].answers.items()},
        _earlier(earlier, option),
    )
    first = list(titles).index(given) if given in titles else None
    label = said(_CHOICES[option].title)
    return st.selectbox(
        label, list(titles), first, titles.__getitem__, f"{key} {option}", placeholder=said(_AUTOMATIC), **layout
    )


def lists(key: str, offered: Mapping[str, Sequence[str]], earlier: Answers) -> None:
    """The controls whose choices are known only once the file has been read. `controls` reads their values."""
    with st.container(horizontal=True):
        for option in LISTS:
            chosen = st.session_state.get(f"{key} {option}", earlier.get(option, []))
            if choices := list(dict.fromkeys([*earlier.get(option, []), *chosen, *offered.get(option, ())])):
                st.multiselect(
                    _title(option),
                    choices,
                    earlier.get(option),
                    key=f"{key} {option}",
                    placeholder=said(_AUTOMATIC),
                    width=380,
                )


def ask(key: str, question: Ambiguous, answers: Answers) -> bool:
    """Put a question to the planner, and add what they say to `answers`. Returns whether it has been answered."""
    st.warning(bullets(question.faults))
    option = question.option
    if option == "columns":
        mapping = _ask_for_columns(key, question)
        answers["columns"] = answers.get("columns", {}) | mapping
        return all(mapping.values())
    answer: Any
    if question.choices:
        titles = {value: plain(title) for value, title in question.choices.items()}
        answer = st.radio(say("Which is right?"), list(titles), None, titles.__getitem__, key)
    elif option == "train_size":
        answer = st.number_input(_title(option), 1, 10_000, None, key=key, width=260)
    else:
        with st.container(horizontal=True):
            answer = st.number_input(_title("speed"), 1.0, 500.0, None, key=key, width=200)
            answers["pickup_speed"] = st.number_input(
                _title("pickup_speed"), 1.0, 500.0, None, key=f"{key} pickup", placeholder=say("none runs"), width=200
            )
    answers[option] = [*answers[option], answer] if option in LISTS else answer
    return answer is not None


def _ask_for_columns(key: str, question: Ambiguous) -> dict[str, str | None]:
    """The file's header for each column that is needed, as far as the planner has chosen them."""
    headers, hint = list(question.choices), say("Choose a column")
    with st.container(horizontal=True):
        return {
            name: st.selectbox(said(_COLUMN_TITLES[name]), headers, None, key=f"{key} {name}", placeholder=hint)
            for name in question.needed
        }


def in_words(answers: Answers) -> Series:
    """Each answer after the title of its control."""
    pairs: list[tuple[str, Any]] = [
        (_COLUMN_TITLES[name], header) for name, header in answers.get("columns", {}).items()
    ]
    for option in (option for option in answers if option != "columns"):
        title, known = (_CHOICES | _ASKED).get(option) or _Choice(_TITLES[option], {})
        answer = _earlier(answers, option)
        pairs.append((title, known.get(answer, answer) if known else _as_words(answer)))
    return Series(Phrase("{title}: {answer}", title=title, answer=answer) for title, answer in pairs)


def _as_words(answer: Any) -> Any:
    if isinstance(answer, bool):
        return Phrase("yes") if answer else Phrase("no")
    return listed(answer) if isinstance(answer, list) else answer
