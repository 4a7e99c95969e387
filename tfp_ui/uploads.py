"""Uploading: the file is read, its questions are asked, and it is shown before anything is applied."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.io import Ambiguous, Reading, Upload
from tfp_core.model import Message, together
from tfp_ui.text import bullets, plain

T = TypeVar("T")

_AUTOMATIC = "as found in the file"
_CHOICES: dict[str, tuple[str, dict[str, str]]] = {
    "triangle": ("A matrix filled on one side", {"one_way": "one direction only", "both_ways": "the same both ways"}),
    "period": ("Each date is", {"day": "a day", "month": "a month"}),
    "date_order": ("Dates are written", {"dmy": "day first", "mdy": "month first"}),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "encoding": ("Encoding", {name: name for name in ("utf-8", "utf-16", "gb18030", "cp1251", "cp1252")}),
}


def upload(
    name: str,
    label: str,
    read: Callable[[list[Upload], ReadOptions], Reading[T]],
    preview: Callable[[T], object],
    apply: Callable[[T, str], None],
    *,
    context: object = None,
    offers: tuple[str, ...] = (),
    several: bool = False,
    keeping_names: Callable[[list[Upload], ReadOptions], Reading[T]] | None = None,
) -> None:
    """`context` is whatever else the reading depends on. `offers` are the options that suit this kind of table.

    `keeping_names` reads the file so that names which match no station are kept. It is offered if there are any.
    """
    key = f"upload {name} {st.session_state.get(f'uploads of {name}', 0)}"
    chosen: Any = st.file_uploader(label, key=key, accept_multiple_files=several)
    files = chosen if several else [chosen] if chosen else []
    if not files:
        st.session_state.pop(f"readings of {name}", None)
        return
    key += "".join(file.file_id for file in files)
    answers = _options(key, offers)
    keep = keeping_names is not None and st.session_state.get(f"{key} keep names", False)
    read = keeping_names if keep and keeping_names else read
    outcomes: dict[str, Any] = st.session_state.setdefault(f"readings of {name}", {})
    asked: set[str] = set()
    while True:
        # Reading a long history takes seconds, and every click reruns the page.
        if (attempt := repr((key, answers, context, keep))) not in outcomes:
            for old in [known for known, outcome in outcomes.items() if isinstance(outcome, Reading)]:
                del outcomes[old]
            try:
                outcomes[attempt] = read([Upload(file.name, file.getvalue()) for file in files], ReadOptions(**answers))
            except InputError as error:
                outcomes[attempt] = error
        outcome = outcomes[attempt]
        if not isinstance(outcome, Ambiguous) or (question := repr((outcome.option, outcome.needed))) in asked:
            break
        asked.add(question)
        if not _ask(f"{key} {question}", outcome, answers):
            return

    def close() -> None:
        st.session_state[f"uploads of {name}"] = st.session_state.get(f"uploads of {name}", 0) + 1

    def accept() -> None:
        apply(outcome.value, files[0].name)
        close()

    if isinstance(outcome, InputError):
        st.error(f"**The file cannot be used, and nothing has changed.**\n\n{bullets(outcome.faults)}")
        if keeping_names and any("unknown_station" in fault.message.kinds for fault in outcome.faults):
            about = "Load the file with these names, and say on the Names tab which station each stands for."
            st.button(
                "Match the names to stations",
                help=about,
                on_click=st.session_state.update,
                args=({f"{key} keep names": True},),
            )
        return
    st.info(f"**Preview: nothing has changed yet.** {_by_table(outcome.notes)}")
    if outcome.warnings:
        st.warning(bullets(outcome.warnings))
    preview(outcome.value)
    with st.container(horizontal=True):
        st.button("Apply", type="primary", on_click=accept, key=f"apply {name}")
        st.button("Cancel", on_click=close, key=f"cancel {name}")


def _by_table(notes: tuple[Message, ...]) -> str:
    """Give the notes about each table of a whole case one line."""
    general = [note for note in notes if note.kind != "table_note"]
    tables: dict[str, list[Message]] = {}
    for note in (note for note in notes if note.kind == "table_note"):
        tables.setdefault(note.values["table"], []).append(note.values["note"])
    return f"{plain(together(*general))}\n\n{bullets(f'{table}: {together(*said)}' for table, said in tables.items())}"


def _options(key: str, offers: tuple[str, ...]) -> dict[str, Any]:
    answers: dict[str, Any] = {}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if "origins_in_columns" in offers:
            sides = {None: _AUTOMATIC, False: "in rows", True: "in columns"}
            answers["origins_in_columns"] = st.radio(
                "Origins are", list(sides), format_func=sides.__getitem__, horizontal=True, key=f"{key} sides"
            )
        if "tonnes_per_car" in offers:
            answers["tonnes_per_car"] = st.number_input(
                "Tonnes per car",
                min_value=0.001,
                value=None,
                placeholder="only if it counts tonnes",
                key=f"{key} tonnes",
                width=240,
            )
        with st.popover("More on how to read it"):
            for option, (title, choices) in _CHOICES.items():
                if option in (*offers, "decimal", "encoding"):
                    answers[option] = st.selectbox(
                        title, list(choices), None, choices.__getitem__, f"{key} {option}", placeholder=_AUTOMATIC
                    )
            answers["sheet"] = st.text_input("Sheet", placeholder=_AUTOMATIC, key=f"{key} sheet") or None
    return answers


def _ask(key: str, question: Ambiguous, answers: dict[str, Any]) -> bool:
    """Put a question to the planner. Returns whether it has been answered."""
    st.warning(bullets(question.faults))
    if question.option != "columns":
        answers[question.option] = st.radio(
            "Which is right?", list(question.choices), None, lambda value: plain(question.choices[value]), key
        )
        return answers[question.option] is not None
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
