"""Uploading: the file is read, its questions are asked, and it is shown before anything is applied."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import streamlit as st

from tfp_core import InputError, ReadOptions
from tfp_core.io import Ambiguous, Reading, Upload, by_table, layout_of
from tfp_core.model import Directory
from tfp_core.words import Message, say, together
from tfp_ui.state.session import answer_book
from tfp_ui.text import bullets, plain
from tfp_ui.uploads.answers import Answers, ask, controls, in_words, lists

T = TypeVar("T")
_STYLE = """<style>
:has(> [class*="st-key-decide-"]) { position: sticky; bottom: 0; z-index: 20; }
[class*="st-key-decide-"] { padding-block: 0.5rem; backdrop-filter: blur(24px); }
</style>"""
Reader = Callable[[list[Upload], ReadOptions], Reading[T]]


class _Files(NamedTuple):
    """What is in the box now. `key` begins the keys of its controls, and `layout` finds it in the answer book."""

    uploads: list[Upload]
    key: str
    layout: str
    earlier: Answers
    remembered_from: str = ""


@dataclass(frozen=True)
class Uploader(Generic[T]):
    """One place to upload a kind of table. `apply` gets what was read, and the name of its file.

    `context` is whatever else the reading depends on. `offers` are the options that suit this kind of table.
    `keeping_names` reads the file so that names which match no station are kept. It is offered if there are any.
    """

    name: str
    read: Reader[T]
    preview: Callable[[T], object]
    apply: Callable[[T, str], None]
    context: object = None
    offers: tuple[str, ...] = ()
    several: bool = False
    keeping_names: Reader[T] | None = None

    def show(self, label: str) -> None:
        """Draw the box and, once it has a file, the controls, the questions and the preview."""
        # The row with Apply stays at the foot of the window for as long as any of this container is in view.
        with st.container():
            self._show(label)

    def _show(self, label: str) -> None:
        if (files := self._chosen(label)) is None:
            st.session_state.pop(f"readings of {self.name}", None)
            return
        if files.remembered_from:
            self._offer_to_forget(files)
        answers, for_lists = controls(files.key, self.offers, files.earlier), st.container()
        outcome = self._read_and_ask(files, answers)
        with for_lists:
            lists(files.key, outcome.offers if isinstance(outcome, Reading) else {}, files.earlier)
        if isinstance(outcome, InputError):
            self._refuse(files, outcome)
        elif outcome is not None:
            self._offer_to_apply(files, outcome, answers)

    def _chosen(self, label: str) -> _Files | None:
        """Draw the box. Files that are new in it get the answers last given for their layout."""
        state = st.session_state
        key = f"upload {self.name} {state.get(f'uploads of {self.name}', 0)}"
        chosen: Any = st.file_uploader(label, key=key, accept_multiple_files=self.several)
        if not chosen:
            state.pop(f"files of {self.name}", None)
            return None
        given = chosen if self.several else [chosen]
        key += "".join(file.file_id for file in given)
        files: _Files | None = state.get(f"files of {self.name}")
        if files is None or files.key.removesuffix(" remembered") != key:
            files = self._recalled([Upload(file.name, file.getvalue()) for file in given], key)
            state[f"files of {self.name}"] = files
        return files

    def _recalled(self, uploads: list[Upload], key: str) -> _Files:
        layout = layout_of(uploads, self.context.words if isinstance(self.context, Directory) else ())
        files = _Files(uploads, key, f"{self.name} {layout}", {})
        if layout and (found := answer_book().recall(files.layout)):
            return files._replace(key=f"{key} remembered", remembered_from=found.file, earlier=found.answers)
        return files

    def _offer_to_forget(self, files: _Files) -> None:
        afresh = _Files(files.uploads, files.key.removesuffix(" remembered"), files.layout, {})
        template = "Read with your answers about {file}, which had this layout ({answers:; })."
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(say(template, file=files.remembered_from, answers=in_words(files.earlier))))
            st.button(
                say("Forget them"),
                f"forget {self.name}",
                on_click=st.session_state.update,
                args=({f"files of {self.name}": afresh},),
            )

    def _read_and_ask(self, files: _Files, answers: Answers) -> Reading[T] | InputError | None:
        """Read again after each question that has its answer. None while one is still open."""
        asked = set[str]()
        while isinstance(outcome := self._outcome(files, answers), Ambiguous):
            question = repr((outcome.option, outcome.needed, list(outcome.choices)))
            if question in asked:
                break
            asked.add(question)
            if not ask(f"{files.key} {question}", outcome, answers):
                return None
        return outcome

    def _outcome(self, files: _Files, answers: Answers) -> Reading[T] | InputError:
        """The errors and the latest reading are kept: a long history takes seconds, and every click reruns the page."""
        keep = st.session_state.get(f"{files.key} keep names", False)
        read = self.keeping_names if keep and self.keeping_names else self.read
        outcomes: dict[str, Reading[T] | InputError] = st.session_state.setdefault(f"readings of {self.name}", {})
        if (attempt := repr((files.key, answers, self.context, keep))) not in outcomes:
            for old in [known for known, outcome in outcomes.items() if isinstance(outcome, Reading)]:
                del outcomes[old]
            try:
                reading = read(files.uploads, ReadOptions(**answers))
                outcomes[attempt] = reading.doubts[0] if reading.doubts else reading
            except InputError as error:
                outcomes[attempt] = error
        return outcomes[attempt]

    def _refuse(self, files: _Files, error: InputError) -> None:
        st.error(f"**{say('The file cannot be used, and nothing has changed.')}**\n\n{bullets(error.faults)}")
        if self.keeping_names and any("unknown_station" in fault.message.kinds for fault in error.faults):
            st.button(
                say("Match the names to stations"),
                help=say("Load the file with these names, and say on the Names tab which station each stands for."),
                on_click=st.session_state.update,
                args=({f"{files.key} keep names": True},),
            )

    def _offer_to_apply(self, files: _Files, reading: Reading[T], answers: Answers) -> None:
        def accept() -> None:
            self.apply(reading.value, files.uploads[0].name)
            answer_book().keep(files.layout, files.uploads[0].name, answers)
            self._close()

        if reading.warnings:
            st.warning(bullets(reading.warnings))
        st.info(_how_it_was_read(reading.notes))
        self.preview(reading.value)
        st.html(_STYLE)
        with st.container(horizontal=True, vertical_alignment="center", key=f"decide-{self.name}"):
            st.button(say("Apply"), type="primary", on_click=accept, key=f"apply {self.name}")
            st.button(say("Cancel"), on_click=self._close, key=f"cancel {self.name}")
            if count := len(reading.warnings):
                one, many = "Read the warning first.", "Read the {count:,} warnings first."
                st.markdown(f":orange[{say(one, many, count=count)}]")

    def _close(self) -> None:
        """The box is emptied by giving it a new key."""
        st.session_state[f"uploads of {self.name}"] = st.session_state.get(f"uploads of {self.name}", 0) + 1


def _how_it_was_read(notes: tuple[Message, ...]) -> str:
    """First one flow in a sentence, which shows a wrong reading soonest. Then how each table was read."""
    examples = [note for note in notes if "example_flow" in note.kinds]
    others = by_table([note for note in notes if note not in examples])
    tables = [note for note in others if note.kind == "table_note"]
    paragraphs = [
        f"**{say('Preview: nothing has changed yet.')}**",
        *(f"**{plain(note.values.get('note', note))}**" for note in examples),
        plain(together(*(note for note in others if note not in tables))),
        bullets(tables, len(tables)),
    ]
    return "\n\n".join(paragraphs)
