"""The row of fields that adds a change to a scenario."""

from typing import NamedTuple

import streamlit as st

from tfp_core import Case, InputError
from tfp_core.analysis import describe_change, scenario_case
from tfp_core.model import Change, ChangeKind, Pair, Scenario, tidy
from tfp_core.words import Message, Phrase, said, say
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets

# What tables call the case itself, beside its scenarios.
AS_IT_IS = Phrase("As it is")


class _Kind(NamedTuple):
    """How a kind of change is offered: its title, the label of its amount, and the amount to start from."""

    title: Phrase
    amount: str = ""
    usual: int = 0


_PER_CENT = Phrase("By (%)")
_KINDS: dict[ChangeKind, _Kind] = {
    "demand": _Kind(Phrase("Demand changes"), _PER_CENT, 20),
    "capacity": _Kind(Phrase("Sorting capacity changes"), _PER_CENT, -50),
    "tracks": _Kind(Phrase("Tracks are added or lost"), Phrase("By (tracks)"), 1),
    "close_section": _Kind(Phrase("A section is closed")),
    "line_capacity": _Kind(Phrase("A line's capacity changes"), _PER_CENT, -25),
    "sorting_cars": _Kind(Phrase("Sorting is added or lost"), Phrase("By (cars a day)"), 100),
    "train_paths": _Kind(Phrase("Train paths are added or lost"), Phrase("By (trains a day)"), 1),
    "commodity": _Kind(Phrase("A commodity's volume changes"), _PER_CENT, 20),
}


def form(work: Workspace, case: Case) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        change = _change(case)
        suggested = said(describe_change(change))
        about = say("To give a scenario several changes, add each under the same name.")
        # A name that was typed for one change is not offered for the next.
        typed = st.text_input(
            say("Scenario name"),
            key=f"scenario name {change}",
            placeholder=suggested,
            max_chars=80,
            width=260,
            help=about,
        )
        added = st.button(say("Add"))
    if added:
        _add(work, case, tidy(typed) or suggested, change)


def _add(work: Workspace, case: Case, name: str, change: Change) -> None:
    earlier = next((scenario.changes for scenario in work.scenarios if scenario.name == name), ())
    scenario = Scenario(name, (*earlier, change))
    try:
        if name in (AS_IT_IS, said(AS_IT_IS)):
            template = "'{name}' stands for the case itself. Choose another name."
            raise InputError(Message("scenario_name_taken", template, name=name))
        scenario_case(case, scenario)
    except InputError as error:
        reasons = bullets((fault.message for fault in error.faults), 5)
        st.error(f"**{say('This scenario cannot be used.')}**\n\n{reasons}")
        return
    work.set_scenario(name, scenario)


def _change(case: Case) -> Change:
    """The fields for one change. Only kinds that the case has something for are offered."""
    limited, goods = _sections(case, limited=True), list(filter(None, case.rows_in_use.commodities))
    needs = {"line_capacity": limited, "train_paths": limited, "commodity": goods}
    titles = {kind: said(each.title) for kind, each in _KINDS.items() if needs.get(kind, True)}
    kind = st.selectbox(say("What happens"), list(titles), 0, titles.__getitem__, "change", width=250)
    commodity = st.selectbox(say("Commodity"), goods, key="change commodity", width=220) if kind == "commodity" else ""
    place = ("", "") if commodity else _place(case, kind)
    _, label, usual = _KINDS[kind]
    amount = st.number_input(said(label), -100, 1000, usual, key=f"amount {kind}", width=130) if label else 0
    return Change(kind, float(amount), *place, commodity)


def _place(case: Case, kind: ChangeKind) -> Pair:
    """The two ends of a section, one station and a blank, or two blanks for everywhere."""
    railway, everywhere = case.railway, say("Everywhere")

    def between(pair: Pair) -> str:
        return " – ".join(map(railway.title, pair))

    if kind == "close_section":
        return st.selectbox(say("Section"), _sections(case), 0, between, "closed section", width=260)
    if kind in ("line_capacity", "train_paths"):
        options = _sections(case, limited=True)
        return st.selectbox(
            say("Section"), options, None, between, "changed line", placeholder=everywhere, width=230
        ) or ("", "")
    names = railway.names if kind == "demand" else case.stations
    return st.selectbox(
        say("Where"), names, None, railway.title, "changed station", placeholder=everywhere, width=170
    ) or "", ""


def _sections(case: Case, limited: bool = False) -> list[Pair]:
    """Each pair of neighbours once, or only the pairs whose line has a capacity."""
    pairs: dict[frozenset[str], Pair] = {}
    for section in case.railway.sections:
        if not limited or section.line_capacity is not None:
            pairs.setdefault(frozenset((section.start, section.end)), (section.start, section.end))
    return list(pairs.values())
