"""The Demand page's tabs for a whole railway's names: places that match no station, and commodities."""

import math
from collections.abc import Callable, Mapping

import streamlit as st

from tfp_core.model import ALIASES, COMMODITIES, Names, Strangers, Unmatched, unmatched, with_aliases, with_commodities
from tfp_core.words import cars_text, listed
from tfp_ui import shell
from tfp_ui.grid.tables import table_grid
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views.network import table_upload

# The names asked about at one time. The next come up as these are answered.
MOST_ASKED = 8
_NEW = "a commodity of its own"


def unmatched_in(work: Workspace) -> Strangers:
    tables = work.tables
    if tables.shipments.empty and tables.history is None:
        return Strangers([], [])
    found: Strangers = work.store.cached(tables, lambda: unmatched(tables))
    return found


def reminder(work: Workspace) -> None:
    """Above every tab, so that no name is dropped quietly."""
    found = unmatched_in(work)
    if found.places:
        names = listed((each.name for each in found.places), 4)
        st.warning(
            plain(f"Names that match no station are left out of every plan: {names}. Match them under Demand, Names.")
        )
    if found.commodities:
        names = listed((each.name for each in found.commodities), 4)
        st.warning(plain(f"These commodities are not in the table: {names}. Add them under Demand, Commodities."))


def places(work: Workspace) -> None:
    directory = work.tables.directory
    long_names = {station: other for other, station in reversed(directory.others)}
    left, right = st.columns([3, 2], gap="large")
    with left:
        st.subheader("Names that match no station", anchor=False)
        titles = {name: f"{name} ({long_names[name]})" if name in long_names else name for name in directory.stations}

        def save(answers: dict[str, str]) -> None:
            work.change("adding aliases", lambda tables: with_aliases(tables, answers))

        _questions("place", unmatched_in(work).places, directory.lookup, titles, "stands for", "Save as aliases", save)
    with right:
        st.subheader("Aliases", anchor=False)
        st.caption("Another name in the flows, such as a siding or a place beyond a border station.")
        table_grid(work, "aliases", ALIASES, "Aliases")
        shell.faults(work)
        table_upload(work, "aliases", "Or upload them")


def commodities(work: Workspace) -> None:
    known = work.tables.directory.commodities
    if asked := unmatched_in(work).commodities:
        st.subheader("Commodities that are not in the table", anchor=False)

        def save(answers: dict[str, str]) -> None:
            work.change("adding commodities", lambda tables: with_commodities(tables, answers))

        _questions(
            "commodity",
            asked,
            Names(known),
            {"": _NEW} | {name: name for name in known},
            "is like",
            "Add to the table",
            save,
        )
    st.caption(
        "Tonnes per car turn tonnes into cars. A commodity with a unit train size runs through and is never sorted. "
        "An empty return of 1 sends each car back empty."
    )
    table_grid(work, "commodities", COMMODITIES, "Commodities")
    with st.container():
        shell.faults(work)
    table_upload(work, "commodities", "Or upload them")


def _questions(
    key: str,
    asked: list[Unmatched],
    known: Names,
    titles: Mapping[str, str],
    verb: str,
    action: str,
    save: Callable[[dict[str, str]], None],
) -> None:
    """A suggestion is only shown. Nothing is taken for an answer that the planner has not chosen."""
    if not asked:
        st.caption("Every name in the flows matches.")
        return
    pages = math.ceil(len(asked) / MOST_ASKED)
    page = (
        int(st.number_input(f"{len(asked):,} names, the most cars first. Page", 1, pages, width=260))
        if pages > 1
        else 1
    )
    shown, options = asked[(page - 1) * MOST_ASKED :][:MOST_ASKED], list(titles)
    for each in shown:
        about, choice, offer = st.columns([3, 3, 3], vertical_alignment="center")
        size = [f"{cars_text(each.cars)} cars/day"] * bool(each.cars) + [f"{cars_text(each.tonnes)} t/day"] * bool(
            each.tonnes
        )
        about.markdown(f"**{plain(each.name)}**  \n{' and '.join(size)}")
        slot = f"{key} answer {each.name}"
        choice.selectbox(
            plain(f"{each.name} {verb}"),
            options,
            None,
            titles.__getitem__,
            slot,
            placeholder=f"{verb}…",
            label_visibility="collapsed",
        )
        if nearest := known.nearest(each.name):
            offer.button(
                plain(f"Is it {titles[nearest]}?"),
                f"{slot} suggestion",
                on_click=st.session_state.update,
                args=({slot: nearest},),
                type="tertiary",
            )

    def answers() -> dict[str, str]:
        chosen = {each.name: st.session_state.get(f"{key} answer {each.name}") for each in shown}
        return {name: answer for name, answer in chosen.items() if answer is not None}

    st.button(action, type="primary", disabled=not answers(), on_click=lambda: save(answers()))
