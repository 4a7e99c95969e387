"""Small widgets that several pages share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tfp_core.model import SETTING, Column, fold, is_blank
from tfp_core.report import headings_of
from tfp_core.words import Phrase, in_this_language, number, said, say
from tfp_ui.charts.style import plotly_config
from tfp_ui.editing.columns import as_phrase
from tfp_ui.state import effort
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import bullets, plain

_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "html": "text/html",
}
# A table with more rows than this is long enough to need a filter.
_LONG = 15
# Cells. Formatting more than this on the server would hold a page up for seconds.
_MOST_FORMATTED = 50_000
# Columns that hold lists, and so get most of the width.
_LISTS = ("flows_carried", "destinations", "brings_in")


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    return st.plotly_chart(figure, key=key, config=plotly_config(), **options)


def table(frame: pd.DataFrame, labels: Mapping[str, str] | None = None, **options: Any) -> None:
    """A table of results, whose columns are named by their keys. `labels` replace the labels of some."""
    headings = headings_of(frame, labels)
    styles = {each.text: f",.{each.decimals}f" for each in headings.values() if each.decimals is not None}
    wide = [headings[key].text for key in _LISTS if key in frame]
    cells(frame.set_axis([each.text for each in headings.values()], axis=1), styles, wide, hide_index=True, **options)


def short_table(frame: pd.DataFrame) -> None:
    """A table of results that scrolls after its first few rows."""
    table(frame, height=min(35 * len(frame) + 38, 250))


def input_table(frame: pd.DataFrame, declared: Sequence[Column], **options: Any) -> None:
    """One of the case's own tables, to look at and not to edit."""

    def readable(column: Column) -> pd.Series:
        if frame[column.name].dtype.kind in "if":
            return frame[column.name]
        return frame[column.name].map(lambda cell: "" if is_blank(cell) else said(as_phrase(cell, column)))

    shown = pd.DataFrame({said(column.title): readable(column) for column in declared if column.name in frame})
    cells(shown, dict.fromkeys(shown.select_dtypes("number").columns, ".10g"), hide_index=True, **options)


def cells(frame: pd.DataFrame, styles: Mapping[str, str], wide: Sequence[str] = (), **options: Any) -> None:
    """Draw a frame as it is. `styles` has a format for each column of numbers.

    Streamlit writes numbers either as English does or as the browser's language does. So for another language each
    cell is formatted here, unless there are too many.
    """
    config = {title: st.column_config.TextColumn(width=640) for title in wide}
    as_in_english, shown = number(1000.5) == "1,000.5", cast(Any, frame)
    if as_in_english or frame.size > _MOST_FORMATTED:
        for title, style in styles.items():
            config[title] = st.column_config.NumberColumn(format=f"%{style}" if as_in_english else "localized")
    else:
        shown = frame.style.format({title: partial(number, style=style) for title, style in styles.items()}, na_rep="")
    st.dataframe(shown, column_config=config, placeholder="", **options)


def worded_table(frame: pd.DataFrame) -> None:
    """A few rows whose sentences must wrap, and not run off the side."""
    headings = headings_of(frame).values()
    rows = [
        [heading.text for heading in headings],
        [":--" if heading.decimals is None else "--:" for heading in headings],
        *([h.show(cell, plain) for cell, h in zip(row, headings, strict=True)] for row in frame.to_numpy()),
    ]
    st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows), width="stretch")


def long_table(key: str, frame: pd.DataFrame, hint: str, by: Sequence[str], **options: Any) -> None:
    """With a filter on the columns `by`. A row stays if each word typed is found in one of them."""
    if len(frame) > _LONG:
        with st.container(horizontal=True, vertical_alignment="center"):
            look: dict[str, Any] = {"label_visibility": "collapsed", "icon": ":material/search:", "width": 380}
            typed = st.text_input(hint, key=f"filter {key}", placeholder=hint, **look)
            texts, count = [fold(" ".join(row)) for row in frame[list(by)].to_numpy()], len(frame)
            frame = frame.loc[[all(word in text for word in fold(typed).split()) for text in texts]]
            some = say("{shown:,} of {count:,} row", "{shown:,} of {count:,} rows", shown=len(frame), count=count)
            st.caption(some if typed else say("{count:,} row", "{count:,} rows", count=count))
    table(frame, **options)


def differences(frame: pd.DataFrame) -> None:
    """A table of plans. How far to trust each difference is too long for a cell, and goes under it."""
    worded_table(frame.drop(columns="trust", errors="ignore"))
    rows = zip(frame.iloc[:, 0], frame["trust"], strict=True) if "trust" in frame else ()
    if lines := [
        say("{name}: {trust}", name=name, trust=trust) for name, trust in rows if trust not in ("", say("Proved."))
    ]:
        st.caption(f"**{say('How far to trust the difference in cost')}**\n\n{bullets(lines)}")


def download(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """The file is made when the button is pressed, so large ones cost nothing until then."""
    mime = _TYPES[name.rpartition(".")[2]]
    st.download_button(
        label, in_this_language(make), name, mime, on_click="ignore", icon=":material/download:", **options
    )


class Tab(NamedTuple):
    """Code knows a tab by its `key`. The title is only for reading, and may change while the tab is open."""

    key: str
    title: str
    view: Callable[..., None]


def tabs(key: str, shown: Sequence[Tab], *arguments: object) -> None:
    """Draw a row of tabs, and call the open one's view with the `arguments`. The others are not computed."""
    state, titles = st.session_state, {tab.key: said(tab.title) for tab in shown}
    # Streamlit knows the open tab only by the title that it was last drawn with.
    wanted = state.get(f"{key} by title", {}).get(state.get(key))
    if state.get("tab wanted") in titles:
        wanted = state.pop("tab wanted")
    if wanted in titles and state.get(key) != titles[wanted]:
        state[key] = titles[wanted]
    state[f"{key} by title"] = {title: name for name, title in titles.items()}
    for panel, tab in zip(st.tabs(list(titles.values()), key=key, on_change="rerun"), shown, strict=True):
        if panel.open:
            with panel:
                tab.view(*arguments)


def folded(key: str, title: str, view: Callable[[], object]) -> None:
    """A fold whose view is computed only while it is open."""
    if (box := st.expander(title, key=f"fold {key}", on_change="rerun")).open:
        with box:
            view()


def bound(key: str, value: Any, store: Callable[[Any], None], /, **default: Any) -> dict[str, Any]:
    """Arguments that make a widget show a value kept elsewhere, and store each change there.

    The widget is set only when it is wrong, so a redraw does not pull it from under the pointer or the typist. Its
    key is the page's own, since what one page's widget shows says nothing of another's.

    A browser that draws the widget late starts from its default, and reports that as a change. So the default is the
    value too: give it as `default` if the widget's argument is not `value`. A widget whose default is None, so that it
    can be cleared, is sent its value on every run instead.
    """
    key, default = f"{key} on {st.session_state['page']}", default or {"value": value}
    if st.session_state.get(key, value) != value or (value is not None and None in default.values()):
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key]), **default}


def setting_value(work: Workspace, name: str) -> Any:
    try:
        return SETTING[name].parse(work.tables.settings.get(name))
    except ValueError:
        return SETTING[name].default


def setting(work: Workspace, name: str, label: Phrase | None = None, **options: Any) -> None:
    """The field for one setting. It bears the setting's own label unless it is given another."""
    column = replace(SETTING[name], label=label) if label else SETTING[name]
    value, key = setting_value(work, name), f"setting {name}"
    options["help"] = said(column.help)
    if column.kind == "choice":
        titles = {choice: said(title) for choice, title in column.shown_choices.items()}
        binding = bound(key, value, lambda new: work.set(**{name: new}), index=column.choices.index(value))
        st.radio(
            said(column.label), column.choices, format_func=titles.__getitem__, horizontal=True, **binding, **options
        )
    elif column.kind == "text":
        binding = bound(key, value or "", lambda new: work.set(**{name: new or None}))
        st.text_input(said(column.label), max_chars=column.longest, **binding, **options)
    else:
        _number_setting(work, column, value, **options)


def _unit_shown(work: Workspace, column: Column, in_money: bool) -> tuple[str, float]:
    """A setting's label, and the factor on its value: shares are in per cent, and car-hours in money if asked."""
    if column.kind == "share":
        return say("{label} (%)", label=column.label), 100
    if in_money and (price := setting_value(work, "car_hour_price")):
        unit = plain(setting_value(work, "currency") or say("money"))
        return say("{label} ({unit})", label=column.label, unit=unit), price
    return said(column.title), 1


def _number_setting(
    work: Workspace, column: Column, value: float | None, in_money: bool = False, **options: Any
) -> None:
    (label, scale), kind = _unit_shown(work, column, in_money), int if column.kind == "whole" else float

    shown = None if value is None else kind(round(value * scale, 6))

    def store(new: float | None) -> None:
        work.set(**{column.name: None if new is None else new / scale})

    st.number_input(
        label,
        min_value=kind(round(column.low * scale, 6)),
        max_value=kind(round(column.high * scale, 6)),
        step=kind(1),
        format="%d" if kind is int else "%g",
        placeholder={"max_changes": say("no limit"), "workers": say("all cores"), "window": say("automatic")}.get(
            column.name
        ),
        **bound(f"setting {column.name}", shown, store, value=None if column.default is None else shown),
        **options,
    )


def effort_choice(work: Workspace) -> None:
    now = setting_value(work, "effort") or effort.LEVELS["normal"]
    levels = sorted({*effort.LEVELS.values(), now})

    def store(new: float) -> None:
        work.set(effort=new, time_limit=max(setting_value(work, "time_limit"), effort.LEEWAY * new))

    st.radio(
        say("Effort for each solve"),
        levels,
        format_func=effort.label,
        horizontal=True,
        help=say(
            "The work is counted, so the same inputs give the same plan even if a busy computer takes longer. "
            "A solve that proves its plan optimal ends sooner."
        ),
        **bound("effort", now, store, index=levels.index(now)),
    )


def fluctuation_slider(work: Workspace) -> None:
    now = float(round(100 * setting_value(work, "fluctuation"), 6))
    st.slider(
        say("Fluctuation: how far each flow moves either side of its mean from day to day"),
        0.0,
        max(50.0, now),
        step=1.0,
        format="±%g%%",
        **bound("fluctuation slider", now, lambda new: work.set(fluctuation=new / 100)),
    )
