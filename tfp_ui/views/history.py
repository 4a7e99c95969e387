"""The Demand page's History tab."""

from functools import cache

import numpy as np
import streamlit as st

from tfp_core import Case, load_case
from tfp_core.analysis import MOST_EXPANDED, deviation_share, expand
from tfp_core.evaluation import horizon_doubts
from tfp_core.io import read_history, sample_history, write_history
from tfp_core.model import SETTING, SHORTEST_SPLIT, History, days_seen
from tfp_core.report import trends
from tfp_core.words import Phrase, paragraph, say
from tfp_ui import shell, widgets
from tfp_ui.charts.history import forecast_chart, history_totals
from tfp_ui.editing import undo_labels
from tfp_ui.state import session
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import file_name, plain
from tfp_ui.uploads.answers import OF_DEMAND
from tfp_ui.uploads.uploader import Uploader
from tfp_ui.views import figures
from tfp_ui.views.demand import station_names
from tfp_ui.views.remedies import Remedy, solve_with


def history(work: Workspace) -> None:
    names = station_names(work)
    if len(names) < 2:
        shell.ready_case(work)
        return
    shell.faults(work)
    if work.tables.history:
        _news(work)
        _current(work, work.tables.history)
        label = say("Upload new months or days to add, or a whole new history")
    else:
        st.caption(say("With a history, plans are made for your own traffic, as it really rises and falls."))
        label = say(
            "Upload a history: rows of date, origin, destination, any commodity, and cars or tonnes, by day or by month"
        )
    Uploader(
        "history",
        lambda files, options: read_history(files[0], work.tables.directory, options),
        lambda days: _preview(work, days),
        lambda days, name: _use(work, _after_upload(work, days), undo_labels.loading(name)),
        context=work.tables.directory,
        offers=(*OF_DEMAND, "period", "date_order"),
    ).show(label)
    if work.tables.history is None and set(names) == _sample_stations():
        st.button(say("Try a synthetic year of history for this sample"), on_click=_use_sample, args=(work, names))


def _could_be_added(work: Workspace, new: History) -> History | None:
    """The history that a file could be added to: one of the same period, with dates that the file lacks."""
    old = work.tables.history
    return old if old and old.period == new.period and not np.isin(old.dates, new.dates).all() else None


def _preview(work: Workspace, new: History) -> None:
    """Say what applying the file will do, with a choice if it could be added to the history."""
    if old := _could_be_added(work, new):
        titles = {
            "add": say("Add it to the history"),
            "replace": say("Replace the whole history"),
        }
        choice = st.radio(say("This file"), list(titles), 0, titles.__getitem__, "history upload", horizontal=True)
        if choice == "add" and (count := int(np.isin(new.dates, old.dates).sum())):
            one = "The history has {count:,} of its dates already. The file's rows take the place of that date's."
            many = "The history has {count:,} of its dates already. The file's rows take the place of those dates'."
            st.warning(say(one, many, count=count))
    elif work.tables.history:
        st.warning(say("This file replaces the whole history."))
    after = _after_upload(work, new)
    st.caption(_span_text(after))
    widgets.chart(history_totals(after, len(after.dates)), "history preview")


def _after_upload(work: Workspace, new: History) -> History:
    old = _could_be_added(work, new)
    return old.followed_by(new) if old and st.session_state.get("history upload") == "add" else new


def _news(work: Workspace) -> None:
    """After new dates were added: whether the plan in use still holds."""
    if (result := work.result(work.model)) and (news := figures.since_verdict(work, result)):

        def plan_again() -> None:
            solve_with(work, work.model)
            session.show("plan")

        figures.banner(work, "since", news, None if news.tone == "good" else Remedy(say("Plan again"), plan_again))


@cache
def _sample_stations() -> set[str]:
    return set(load_case("china8").stations)


def _use(work: Workspace, days: History, action: Phrase) -> None:
    work.edit(action, history=days, settings={"demand": "history"})


def _use_sample(work: Workspace, names: list[str]) -> None:
    with session.telling():
        _use(work, read_history(sample_history(), names).value, Phrase("loading the sample history"))


def _current(work: Workspace, days: History) -> None:
    ahead = bool(work.case and work.case.plans_ahead)
    too_short = len(days.dates) < SHORTEST_SPLIT and not ahead
    flows = say("It has {count:,} flow.", "It has {count:,} flows.", count=len(days.pairs))
    st.markdown(plain(paragraph(_span_text(days), flows)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        in_use = widgets.setting_value(work, "demand") == "history"
        binding = widgets.bound("use history", in_use, lambda on: work.set(demand="history" if on else "flows"))
        st.toggle(say("Take demand from this history"), **binding)
        label = Phrase("Later months kept for the test") if days.period == "month" else None
        widgets.setting(work, "horizon", width=200)
        if work.case and work.case.settings.horizon:
            widgets.setting(work, "window", width=200)
        if not ahead:
            widgets.setting(work, "held_out_share", label, width=200, disabled=too_short)
        st.button(say("Remove the history"), on_click=lambda: work.edit(Phrase("removing the history"), history=None))
    if too_short:
        st.caption(_too_short_text(days))
    if work.case and not work.faults:
        _over_time(work, work.case, days)
    if len(days.dates) > 1 and days.pairs:
        st.caption(_spread_text(days))
        _expansion(work, days)


def _over_time(work: Workspace, case: Case, days: History) -> None:
    """The total, with any forecast, and the flows that have changed."""
    for doubt in horizon_doubts(case):
        st.warning(plain(doubt))
    if case.plans_ahead:
        widgets.chart(forecast_chart(case, days), "history")
        template = "Each flow is planned at its recent level, give or take {width:.2f} times its past errors."
        st.caption(paragraph(say(template, width=case.outlook.width), say("To overrule a level, see the first tab.")))
    else:
        widgets.chart(history_totals(days, days_seen(days, case.settings.held_out_share)), "history")
        if not case.settings.horizon:
            st.caption(
                say("Plans take these dates as the future. To plan for a forecast, say how long a plan must last.")
            )
    if len(changed := work.store.worded(("trends", case), lambda: trends.changed_flows(case))):
        st.subheader(say("Which flows grew, appeared or vanished?"), anchor=False)
        by = [key for key in ("origin", "destination", "commodity", "trend") if key in changed]
        widgets.long_table("trends", changed, say("Filter by place, commodity or trend"), by, height=250)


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
    return paragraph(reason, say("So how often a plan will hold stays unconfirmed."))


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
