"""The Overview page: the picture, the verdict, and the way in for one's own railway."""

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.io import template
from tfp_core.report import MODEL_NAMES, pictures, rates, sentences
from tfp_core.words import listed, say
from tfp_ui import shell, widgets
from tfp_ui.charts.maps import network_map
from tfp_ui.diagram.frame import picture
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain
from tfp_ui.views import cases, figures


def overview(work: Workspace) -> None:
    case = shell.ready_case(work)
    evaluation = figures.result_figures(work, work.result(work.model)) if case else None
    left, right = st.columns([7, 2])
    with left:
        if evaluation:
            picture("overview", work.store.worded(("overview", evaluation), lambda: _picture(evaluation)))
        elif case:
            widgets.chart(network_map(case.railway), "map")
    with right:
        if case:
            with st.container(border=True, gap="xsmall"):
                st.markdown(f"**{plain(work.tables.name)}**  \n:small[{_size(case)}]")
                st.caption(
                    say(
                        "{model}: {meaning}",
                        model=MODEL_NAMES[work.model],
                        meaning=sentences.MODEL_MEANINGS[work.model],
                    )
                )
                shell.link("plan", say("Open the plan"))
                shell.link("compare", say("Compare the models"))
        with st.container(border=True, gap="xsmall"):
            about = say("It takes three tables: stations, sections and flows.")
            st.markdown(f"**{say('Your own railway')}**  \n:small[{about}]")
            shell.link("cases", say("Open your files"))
            cases.blank_button("secondary")
            widgets.download(say("Excel template"), template, "case_template.xlsx")


def _picture(evaluation: Evaluation) -> pictures.Picture:
    return pictures.load_map(evaluation) if pictures.is_large(evaluation) else pictures.diagram_svg(evaluation)


def _size(case: Case) -> str:
    """Its stations, if any are no yards; its yards; and its demand."""
    railway, yards = case.railway, say("{count:,} yard", "{count:,} yards", count=len(case.stations))
    stations = (
        [] if railway.is_yard.all() else [say("{count:,} station", "{count:,} stations", count=len(railway.names))]
    )
    return plain(listed([*stations, yards, rates.demand_text(case)]))
