"""Small widgets that several pages share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tfp_core.model import SETTING, fold
from tfp_core.report import HEADINGS, headings_of
from tfp_core.words import said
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
# Columns that hold lists, and so get most of the width.
_LISTS = ("flows_carried", "destinations")


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    config = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
    return st.plotly_chart(figure, key=key, config=config, **options)


def table(frame: pd.DataFrame, labels: Mapping[str, str] | None = None, **options: Any) -> None:
    """A table of results."""
    headings = headings_of(frame, labels).values()
    config = {
        h.text: st.column_config.NumberColumn(format=f"%,.{h.decimals}f") for h in headings if h.decimals is not None
    }
    config |= {HEADINGS[key].text: st.column_config.TextColumn(width=640) for key in _LISTS if key in frame}
    shown = frame.set_axis([heading.text for heading in headings], axis=1)
    st.dataframe(shown, hide_index=True, column_config=config, placeholder="", **options)


def worded_table(frame: pd.DataFrame) -> None:
    """A few rows whose sentences must wrap, and not run off the side."""
    headings = headings_of(frame).values()
    rows = [
        [heading.text for heading in headings],
        [":--" if heading.decimals is None else "--:" for heading in headings],
        *([h.show(cell, plain) for cell, h in zip(row, headings, strict=True)] for row in frame.to_numpy()),
    ]
    st.markdown("\n".join(f"| {' | '.join(row)} |" for row in rows), width="stretch")


def long_table(frame: pd.DataFrame, hint: str, by: Sequence[str], **options: Any) -> None:
    """With a filter on the columns `by`. A row stays if each word typed is found in one of them."""
    if len(frame) > _LONG:
        with st.container(horizontal=True, vertical_alignment="center"):
            typed = st.text_input(
                hint, placeholder=hint, label_visibility="collapsed", icon=":material/search:", width=380
            )
            texts, whole = [fold(" ".join(row)) for row in frame[list(by)].to_numpy()], len(frame)
            frame = frame.loc[[all(word in text for word in fold(typed).split()) for text in texts]]
            st.caption(f"{len(frame):,} of {whole:,} rows" if typed else f"{whole:,} rows")
    table(frame, **options)


def differences(frame: pd.DataFrame) -> None:
    """A table of plans. How far to trust each difference is too long for a cell, and goes under it."""
    worded_table(frame.drop(columns="trust", errors="ignore"))
    rows = zip(frame.iloc[:, 0], frame["trust"], strict=True) if "trust" in frame else ()
    if lines := [f"{name}: {said}" for name, said in rows if said not in ("", "Proved.")]:
        st.caption(f"**{HEADINGS['trust'].label} in cost**\n\n{bullets(lines)}")


def download(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    """The file is made when the button is pressed, so large ones cost nothing until then."""
    mime = _TYPES[name.rpartition(".")[2]]
    st.download_button(label, make, name, mime, on_click="ignore", icon=":material/download:", **options)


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


def bound(key: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show a value kept elsewhere, and store each change there.

    The widget is set only when it is wrong, so a redraw does not pull it from under the pointer or the typist. Its
    key is the page's own, since what one page's widget shows says nothing of another's.
    """
    key = f"{key} on {st.session_state['page']}"
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def setting_value(work: Workspace, name: str) -> Any:
    try:
        return SETTING[name].parse(work.tables.settings.get(name))
    except ValueError:
        return SETTING[name].default


def setting(work: Workspace, name: str, **options: Any) -> None:
    """The field for one setting. Shares are shown in per cent."""
    column, value, key = SETTING[name], setting_value(work, name), f"setting {name}"
    if column.kind == "choice":
        binding = bound(key, value, lambda new: work.set(**{name: new}))
        st.radio(column.label, column.choices, horizontal=True, help=column.help, **binding, **options)
        return
    if column.kind == "text":
        binding = bound(key, value or "", lambda new: work.set(**{name: new or None}))
        st.text_input(column.label, max_chars=column.longest, help=column.help, **binding, **options)
        return
    scale = 100 if column.kind == "share" else 1
    kind = int if column.kind == "whole" else float

    def store(new: float | None) -> None:
        work.set(**{name: None if new is None else new / scale})

    st.number_input(
        f"{column.label} (%)" if scale == 100 else column.heading,
        min_value=kind(round(column.low * scale, 6)),
        max_value=kind(round(column.high * scale, 6)),
        value=None,
        step=kind(1),
        format="%d" if kind is int else "%g",
        help=column.help,
        placeholder={"max_changes": "no limit", "workers": "all cores"}.get(name),
        **bound(key, None if value is None else kind(round(value * scale, 6)), store),
        **options,
    )


def effort_choice(work: Workspace) -> None:
    now = setting_value(work, "effort") or effort.LEVELS["normal"]

    def store(new: float) -> None:
        work.set(effort=new, time_limit=max(setting_value(work, "time_limit"), effort.LEEWAY * new))

    st.radio(
        "Effort for each solve",
        sorted({*effort.LEVELS.values(), now}),
        format_func=effort.label,
        horizontal=True,
        help="The work is counted, so the same inputs give the same plan even if a busy computer takes longer. "
        "A solve that proves its plan optimal ends sooner.",
        **bound("effort", now, store),
    )


def fluctuation_slider(work: Workspace) -> None:
    now = float(round(100 * setting_value(work, "fluctuation"), 6))
    st.slider(
        "Fluctuation: how far each flow moves either side of its mean from day to day",
        0.0,
        max(50.0, now),
        step=1.0,
        format="±%g%%",
        **bound("fluctuation slider", now, lambda new: work.set(fluctuation=new / 100)),
    )
