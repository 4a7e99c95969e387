import streamlit as st

from tfp_core.words import Phrase, say
from tfp_ui.shell import Page
from tfp_ui.views import demand, history, names, traffic
from tfp_ui.widgets import Tab, tabs

with Page("demand", Phrase("The cars to be moved, and how they vary from day to day."), editing=True) as work:
    with st.container():
        names.reminder(work)
    shown = [
        Tab("flows", say("Flows") if work.detailed or work.tables.history else say("Flow matrix"), demand.flows),
        Tab("fluctuation", say("Fluctuation"), demand.fluctuation),
        Tab("history", say("History"), history.history),
    ]
    if work.detailed:
        shown.append(Tab("commodities", say("Commodities"), names.commodities))
        shown.append(Tab("traffic", say("Traffic"), traffic.account_tab))
    if work.detailed or len(work.tables.aliases) or names.unmatched_in(work).places:
        shown.append(Tab("names", say("Names"), names.places))
    tabs("demand tabs", shown, work)
