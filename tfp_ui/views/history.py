"""The Demand page's History tab."""

from functools import cache

import numpy as np
import streamlit as st

from tfp_core import load_case
from tfp_core.analysis import MOST_EXPANDED, deviation_share, expand
from tfp_core.io import read_history, sample_history, write_history
from tfp_core.model import SHORTEST_SPLIT, History, days_seen
from tfp_ui import shell, widgets
from tfp_ui.charts.inputs import history_totals
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import upload
from tfp_ui.views.demand import station_names


def history(work: Workspace) -> None:
    names = station_names(work)
    if len(names) < 2:
        shell.ready_case(work)
        return
    st.caption(
        "With a history, plans are made for days like your own: the flows rise and fall together as they really did."
    )
    shell.faults(work)
    if work.tables.history:
        _current(work, work.tables.history)
    upload(
        "history",
        "Upload a history: rows of date, origin, destination, any commodity, and cars or tonnes, by day or by month",
        lambda files, options: read_history(files[0], work.tables.directory, options),
        lambda days: widgets.chart(history_totals(days, len(days.dates)), "history preview"),
        lambda days, name: _use(work, days, f"loading {name}"),
        context=work.tables.directory,
        offers=(*OF_DEMAND, "period", "date_order"),
    )
    if work.tables.history is None and set(names) == _sample_stations():
        st.button("Try a synthetic year of history for this sample", on_click=_use_sample, args=(work, names))


@cache
def _sample_stations() -> set[str]:
    return set(load_case("china8").stations)


def _use(work: Workspace, days: History, action: str) -> None:
    work.edit(action, history=days, settings={"demand": "history"})


def _use_sample(work: Workspace, names: list[str]) -> None:
    with session.telling():
        _use(work, read_history(sample_history(), names).value, "loading the sample history")


def _current(work: Workspace, days: History) -> None:
    count, unit = len(days.dates), f"{days.period}s"
    st.markdown(plain(f"{count:,} {unit} from {days.dates[0]} to {days.dates[-1]}, with {len(days.pairs):,} flows."))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        in_use = widgets.setting_value(work, "demand") == "history"
        binding = widgets.bound("use history", in_use, lambda on: work.set(demand="history" if on else "flows"))
        st.toggle("Take demand from this history", **binding)
        widgets.setting(work, "held_out_share", width=200, disabled=count < SHORTEST_SPLIT)
        st.button("Remove the history", on_click=lambda: work.edit("removing the history", history=None))
    if count < SHORTEST_SPLIT:
        st.caption(
            f"With fewer than {SHORTEST_SPLIT} {unit}, none is held out, so a plan's rate on new days stays "
            "unconfirmed."
        )
    if work.case and not work.faults:
        widgets.chart(history_totals(days, days_seen(days, work.case.settings.held_out_share)), "history")
    if count < 2 or not days.pairs:
        return
    typical = np.median(np.abs(days.cars - days.cars.mean(axis=0)).mean(axis=0) / days.cars.mean(axis=0))
    st.caption(
        f"The total strays from its mean by {deviation_share(days.cars.sum(axis=1)):.2%} on average, and the "
        "median flow by "
        f"{typical:.2%}. The paper takes such a figure as the range; "
        f"an even spread needs twice it, here ±{2 * typical:.0%}."
    )
    with st.expander("Expand a short history, as the paper does"):
        st.caption(
            "Makes up days on which each flow lies anywhere between its minimum and maximum. "
            "Flows no longer move together."
        )
        most = max(1, min(10_000, MOST_EXPANDED // len(days.pairs)))
        wanted = st.number_input("Days to make up", 1, most, min(100, most), width=200)
        seed = widgets.setting_value(work, "seed")
        name = file_name(work.tables.name, "_synthetic_days.csv")
        widgets.download("The made-up days as CSV", lambda: write_history(expand(days, wanted, seed)), name)
