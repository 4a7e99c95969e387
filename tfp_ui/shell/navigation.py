"""The pages by their keys, and the ways from one to another."""

from typing import NamedTuple

import streamlit as st

from tfp_core.words import Phrase, said
from tfp_ui.state.session import PageKey


class Destination(NamedTuple):
    """The script's name gives the page its address."""

    script: str
    icon: str
    title: Phrase


PAGES: dict[PageKey, Destination] = {
    "overview": Destination("app.py", "home", Phrase("Overview")),
    "cases": Destination("pages/0_Cases.py", "folder_open", Phrase("Cases")),
    "network": Destination("pages/1_Network.py", "hub", Phrase("Network")),
    "demand": Destination("pages/2_Demand.py", "grid_on", Phrase("Demand")),
    "plan": Destination("pages/3_Plan.py", "train", Phrase("Plan")),
    "compare": Destination("pages/4_Compare.py", "balance", Phrase("Compare")),
    "what_if": Destination("pages/5_What_if.py", "alt_route", Phrase("What-if")),
}


def link(page: PageKey, label: str = "") -> None:
    """A link to a page of the open case. It bears the page's title unless it is given a label."""
    script, icon, title = PAGES[page]
    st.page_link(
        script, label=label or said(title), icon=f":material/{icon}:", query_params={"case": st.session_state["case"]}
    )


def go_to(page: PageKey) -> None:
    st.switch_page(PAGES[page].script, query_params={"case": st.session_state["case"]})
