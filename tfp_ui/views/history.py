"""The Demand page's History tab."""

from functools import cache

import numpy as np
import streamlit as st

from tfp_core import load_case
from tfp_core.analysis import MOST_EXPANDED, deviation_share, expand
from tfp_core.io import read_history, sample_history, write_history
from tfp_core.model import SETTING, SHORTEST_SPLIT, History, days_seen
from tfp_core.words import Phrase, paragraph, say
from tfp_ui import shell, widgets
from tfp_ui.charts.inputs import history_totals
from tfp_ui.editing import undo_labels
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import Uploader
from tfp_ui.views.demand import station_names


def history(work: Workspace) -> None:
    names = station_names(work)
    if len(names) < 2:
        shell.ready_case(work)
        return
    st.caption(
        say(
            "With a history, plans are made for days like your own: the flows rise and fall "
            "together as they really did."
        )
    )
    shell.faults(work)
    if work.tables.history:
        _current(work, work.tables.history)
    label = say(
        "Upload a history: rows of date, origin, destination, any commodity, and cars or tonnes, by day or by month"
    )
    Uploader(
        "history",
        lambda files, options: read_history(files[0], work.tables.directory, options),
        lambda days: widgets.chart(history_totals(days, len(days.dates)), "history preview"),
        lambda days, name: _use(work, days, undo_labels.loading(name)),
        context=work.tables.directory,
        offers=(*OF_DEMAND, "period", "date_order"),
    ).show(label)
    if work.tables.history is None and set(names) == _sample_stations():
        st.button(say("Try a synthetic year of history for this sample"), on_click=_use_sample, args=(work, names))


@cache
def _sample_stations() -> set[str]:
    return set(load_case("china8").stations)


def _use(work: Workspace, days: History, action: Phrase) -> None:
    work.edit(action, history=days, settings={"demand": "history"})


def _use_sample(work: Workspace, names: list[str]) -> None:
    with session.telling():
        _use(work, read_history(sample_history(), names).value, Phrase("loading the sample history"))


def _current(work: Workspace, days: History) -> None:
    too_short = len(days.dates) < SHORTEST_SPLIT
    flows = say("It has {count:,} flow.", "It has {count:,} flows.", count=len(days.pairs))
    st.markdown(plain(paragraph(_span_text(days), flows)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        in_use = widgets.setting_value(work, "demand") == "history"
        binding = widgets.bound("use history", in_use, lambda on: work.set(demand="history" if on else "flows"))
        st.toggle(say("Take demand from this history"), **binding)
        label = Phrase("Later months kept for the test") if days.period == "month" else None
        widgets.setting(work, "held_out_share", label, width=200, disabled=too_short)
        st.button(say("Remove the history"), on_click=lambda: work.edit(Phrase("removing the history"), history=None))
    if too_short:
        st.caption(_too_short_text(days))
    if work.case and not work.faults:
        widgets.chart(history_totals(days, days_seen(days, work.case.settings.held_out_share)), "history")
    if len(days.dates) > 1 and days.pairs:
        st.caption(_spread_text(days))
        _expansion(work, days)


def _span_text(days: History) -> str:
    count, first, last = len(days.dates), days.dates[0], days.dates[-1]
    if days.period == "month":
        one = "The history has {count:,} month, from {first:month} to {last:month}."
        many = "The history has {count:,} months, from {first:month} to {last:month}."
        return say(one, many, count=count, first=first, last=last)
    one = "The history has {count:,} day, from {first:date} to {last:date}."
    many = "The history has {count:,} days, from {first:date} to {last:date}."
    return say(one, many, count=count, first=first, last=last)


def _too_short_text(days: History) -> str:
    if days.period == "month":
        one = "With fewer than {count} month, none is kept for the test."
        many = "With fewer than {count} months, none is kept for the test."
        reason = say(one, many, count=SHORTEST_SPLIT)
    else:
        one = "With fewer than {count} day, none is kept for the test."
        many = "With fewer than {count} days, none is kept for the test."
        reason = say(one, many, count=SHORTEST_SPLIT)
    return paragraph(reason, say("So a plan's rate on new days stays unconfirmed."))


def _spread_text(days: History) -> str:
    typical = np.median(np.abs(days.cars - days.cars.mean(axis=0)).mean(axis=0) / days.cars.mean(axis=0))
    template = "The total strays from its mean by {total:.2%} on average, and the median flow by {typical:.2%}."
    spread = say(template, total=deviation_share(days.cars.sum(axis=1)), typical=typical)
    if 2 * typical > SETTING["fluctuation"].high:
        return paragraph(spread, say("No fluctuation range is that wide, so plan from the history itself."))
    template = "The paper takes such a figure as the range; an even spread needs twice it, here ±{twice:.0%}."
    return paragraph(spread, say(template, twice=2 * typical))


def _expansion(work: Workspace, days: History) -> None:
    with st.expander(say("Expand a short history, as the paper does")):
        template = (
            "Makes up days on which each flow lies anywhere between its minimum and maximum. "
            "Flows no longer move together."
        )
        st.caption(say(template))
        most = max(1, min(10_000, MOST_EXPANDED // len(days.pairs)))
        wanted = st.number_input(
            say("Days to make up"), 1, most, min(100, most), key=f"days to make up {most}", width=200
        )
        seed = widgets.setting_value(work, "seed")
        name = file_name(work.tables.name, "_synthetic_days.csv")
        widgets.download(say("The made-up days as CSV"), lambda: write_history(expand(days, wanted, seed)), name)
