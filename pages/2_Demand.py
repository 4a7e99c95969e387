from functools import partial

import streamlit as st

from tfp_ui.shell import Page
from tfp_ui.views import demand, history, names, traffic
from tfp_ui.widgets import tabs

with Page("Demand", "The cars to be moved, and how they vary from day to day.", editing=True) as work:
    with st.container():
        names.reminder(work)
    views = {
        "Flows" if work.detailed else "Flow matrix": demand.flows,
        "Fluctuation": demand.fluctuation,
        "History": history.history,
    }
    if work.detailed:
        views |= {"Commodities": names.commodities, "Traffic": traffic.account_tab}
    if work.detailed or len(work.tables.aliases) or names.unmatched_in(work).places:
        views["Names"] = names.places
    tabs("demand tabs", {title: partial(view, work) for title, view in views.items()})
