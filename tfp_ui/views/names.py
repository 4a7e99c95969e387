"""The Demand page's tabs for a whole railway's names: places that match no station, and commodities."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import streamlit as st

from tfp_core.model import ALIASES, COMMODITIES, Names, Strangers, Unmatched, unmatched, with_aliases, with_commodities
from tfp_core.words import Phrase, listed, say
from tfp_ui import shell
from tfp_ui.grid.tables import table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views.network import table_upload

# The names asked about at one time. The next come up as these are answered.
MOST_ASKED = 8


class _Question(NamedTuple):
    """What is asked about each name of one kind. `titles` has the possible answers, and `known` suggests one."""

    key: str
    known: Names
    titles: Mapping[str, str]
    label: Callable[[str], str]
    placeholder: str

    def slot(self, name: str) -> str:
        """Where the session keeps the answer about a name."""
        return f"{self.key} answer {name}"


def unmatched_in(work: Workspace) -> Strangers:
    tables = work.labelled
    if tables.shipments.empty and tables.history is None:
        return Strangers([], [])
    return work.store.cached(tables, lambda: unmatched(tables))


def reminder(work: Workspace) -> None:
    """Above every tab, so that no name is dropped quietly."""
    found = unmatched_in(work)
    if found.places:
        names = listed((each.name for each in found.places), 4)
        template = "Names that match no station are left out of every plan: {names}. Match them under Demand, Names."
        st.warning(plain(say(template, names=names)))
    if found.commodities:
        names = listed((each.name for each in found.commodities), 4)
        template = "These commodities are not in the table: {names}. Add them under Demand, Commodities."
        st.warning(plain(say(template, names=names)))


def places(work: Workspace) -> None:
    directory = work.labelled.directory
    long_names = {station: other for other, station in reversed(directory.others)}
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader(say("Names that match no station"), anchor=False)
        titles = {name: f"{name} ({long_names[name]})" if name in long_names else name for name in directory.stations}

        def save(answers: dict[str, str]) -> None:
            work.change(Phrase("adding aliases"), lambda tables: with_aliases(tables, answers))

        question = _Question(
            "place", directory.lookup, titles, lambda name: say("{name} stands for", name=name), say("stands for…")
        )
        _ask(question, unmatched_in(work).places, say("Save as aliases"), save)
    with right:
        st.subheader(say("Aliases"), anchor=False)
        st.caption(say("Another name in the flows, such as a siding or a place beyond a border station."))
        table_grid(work, "aliases", ALIASES)
        shell.faults(work)
        table_upload(work, "aliases", say("Or upload them"))


def commodities(work: Workspace) -> None:
    known = work.tables.directory.commodities
    if asked := unmatched_in(work).commodities:
        st.subheader(say("Commodities that are not in the table"), anchor=False)

        def save(answers: dict[str, str]) -> None:
            work.change(Phrase("adding commodities"), lambda tables: with_commodities(tables, answers))

        titles = {"": say("a commodity of its own")} | {name: name for name in known}
        question = _Question(
            "commodity", Names(known), titles, lambda name: say("{name} is like", name=name), say("is like…")
        )
        _ask(question, asked, say("Add to the table"), save)
    template = (
        "Tonnes per car turn tonnes into cars. A commodity with a unit train size runs through and is never sorted. "
        "An empty return of 1 sends each car back empty. The maximums of sorts and hours are for loaded cars."
    )
    st.caption(say(template))
    table_grid(work, "commodities", COMMODITIES)
    with st.container():
        shell.faults(work)
    table_upload(work, "commodities", say("Or upload them"))


def _ask(question: _Question, asked: list[Unmatched], action: str, save: Callable[[dict[str, str]], None]) -> None:
    """One page of the names, and a button that saves the answers given on it."""
    if not asked:
        st.caption(say("Every name in the flows matches."))
        return
    page, pages = 1, math.ceil(len(asked) / MOST_ASKED)
    if pages > 1:
        one, many = "{count:,} name, the most cars first. Page", "{count:,} names, the most cars first. Page"
        page = st.number_input(
            say(one, many, count=len(asked)), 1, pages, key=f"{question.key} page of {len(asked)}", width=260
        )
    shown = asked[(page - 1) * MOST_ASKED :][:MOST_ASKED]
    for each in shown:
        _ask_about(question, each)

    def answers() -> dict[str, str]:
        chosen = {each.name: st.session_state.get(question.slot(each.name)) for each in shown}
        return {name: answer for name, answer in chosen.items() if answer is not None}

    st.button(action, type="primary", disabled=not answers(), on_click=lambda: save(answers()))


def _ask_about(question: _Question, each: Unmatched) -> None:
    """A suggestion is only shown. Nothing is taken for an answer that the planner has not chosen."""
    about, choice, offer = st.columns([3, 3, 3], vertical_alignment="center")
    sizes = [say("{cars:cars} cars/day", cars=each.cars)] if each.cars else []
    sizes += [say("{tonnes:cars} t/day", tonnes=each.tonnes)] if each.tonnes else []
    about.markdown(f"**{plain(each.name)}**  \n{' · '.join(sizes)}")
    slot, titles = question.slot(each.name), question.titles
    choice.selectbox(
        plain(question.label(each.name)),
        list(titles),
        None,
        titles.__getitem__,
        slot,
        placeholder=question.placeholder,
        label_visibility="collapsed",
    )
    if nearest := question.known.nearest(each.name):
        offer.button(
            plain(say("Is it {name}?", name=titles[nearest])),
            f"{slot} suggestion",
            on_click=st.session_state.update,
            args=({slot: nearest},),
            type="tertiary",
        )
