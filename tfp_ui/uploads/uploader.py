"""Uploading: the file is read, its questions are asked, and it is shown before anything is applied."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.io import Ambiguous, Reading, Upload, by_table, layout_of
from tfp_core.model import Directory
from tfp_core.words import Message, together
from tfp_ui.state.session import answer_book
from tfp_ui.text import bullets, plain
from tfp_ui.uploads.answers import ask, controls, in_words, lists

T = TypeVar("T")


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
    uploads, book = [Upload(file.name, file.getvalue()) for file in files], answer_book()
    if st.session_state.get(f"layout of {name}", ("",))[0] != key:
        layout = layout_of(uploads, context.words if isinstance(context, Directory) else ())
        st.session_state[f"layout of {name}"] = (
            key,
            f"{name} {layout}",
            book.recall(f"{name} {layout}") if layout else None,
        )
    _, layout, remembered = st.session_state[f"layout of {name}"]
    earlier = remembered.answers if remembered else {}
    if remembered:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                plain(f"Read with your answers about {remembered.file}, which had this layout ({in_words(earlier)}).")
            )
            st.button(
                "Forget them", on_click=st.session_state.update, args=({f"layout of {name}": (key, layout, None)},)
            )
    key += " remembered" * bool(remembered)
    answers, for_lists = controls(key, offers, earlier), st.container()
    keep = keeping_names is not None and st.session_state.get(f"{key} keep names", False)
    read = keeping_names if keep and keeping_names else read
    outcomes: dict[str, Any] = st.session_state.setdefault(f"readings of {name}", {})
    asked, answered = set[str](), True
    while True:
        # Reading a long history takes seconds, and every click reruns the page.
        if (attempt := repr((key, answers, context, keep))) not in outcomes:
            for old in [known for known, outcome in outcomes.items() if isinstance(outcome, Reading)]:
                del outcomes[old]
            try:
                outcomes[attempt] = read(uploads, ReadOptions(**answers))
            except InputError as error:
                outcomes[attempt] = error
        outcome = outcomes[attempt]
        if (
            not isinstance(outcome, Ambiguous)
            or (question := repr((outcome.option, outcome.needed, list(outcome.choices)))) in asked
        ):
            break
        asked.add(question)
        if not ask(f"{key} {question}", outcome, answers):
            answered = False
            break
    with for_lists:
        lists(key, outcome.offers if isinstance(outcome, Reading) else {}, earlier)
    if not answered:
        return

    def close() -> None:
        st.session_state[f"uploads of {name}"] = st.session_state.get(f"uploads of {name}", 0) + 1

    def accept() -> None:
        apply(outcome.value, files[0].name)
        book.keep(layout, files[0].name, answers)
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
    st.info(_reading(outcome.notes))
    if outcome.warnings:
        st.warning(bullets(outcome.warnings))
    preview(outcome.value)
    with st.container(horizontal=True):
        st.button("Apply", type="primary", on_click=accept, key=f"apply {name}")
        st.button("Cancel", on_click=close, key=f"cancel {name}")


def _reading(notes: tuple[Message, ...]) -> str:
    """First one flow in a sentence, which shows a wrong reading soonest. Then how each table was read."""
    examples = [note for note in notes if "example_flow" in note.kinds]
    said = by_table([note for note in notes if note not in examples])
    general, tables = ([note for note in said if (note.kind == "table_note") == wanted] for wanted in (False, True))
    lead = "".join(f"\n\n**{plain(note.values.get('note', note))}**" for note in examples)
    return (
        f"**Preview: nothing has changed yet.**{lead}\n\n{plain(together(*general))}\n\n{bullets(tables, len(tables))}"
    )
