import streamlit as st

from tfp_core.words import Phrase
from tfp_ui.shell import Page
from tfp_ui.views import names, network

with Page(
    "network", Phrase("The yards and other stations, and the sections of line between them."), editing=True
) as work:
    with st.container():
        names.reminder(work)
    network.grids(work)
    network.routes(work)
    network.from_files(work)
    network.critical_flows(work)
