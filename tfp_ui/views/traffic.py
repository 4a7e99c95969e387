"""Following the traffic: from tonnes to cars that are planned or not, and one flow from its row to its yards."""

import streamlit as st

from tfp_core import Case, Evaluation
from tfp_core.report import railway_tables, rates, trace
from tfp_core.words import paragraph, say, together
from tfp_ui import shell, widgets
from tfp_ui.state.workspace import Workspace
from tfp_ui.text import plain

MOST_LISTED = 2000


def account_tab(work: Workspace) -> None:
    if (case := shell.ready_case(work)) is None:
        return
    shell.faults(work)
    template = (
        "Planned cars pass two yards or more, and only they enter the plan. Unit trains run through, and local cars "
        "pass one yard or none."
    )
    stale = say("These figures are from before your latest edits.") if work.faults else ""
    st.caption(paragraph(rates.means_text(case), say(template), stale))
    widgets.table(railway_tables.traffic(case))
    st.subheader(say("Follow a flow"), anchor=False)
    follow_flow(work, case)


def follow_flow(work: Workspace, case: Case, evaluation: Evaluation | None = None) -> None:
    moves = work.store.worded(("moves", evaluation or case), lambda: railway_tables.moves(case, evaluation))
    with st.container(horizontal=True):
        for end, title in (("origin", say("From")), ("destination", say("To"))):
            names = sorted(moves[end].unique())
            if chosen := st.selectbox(title, names, None, key=f"follow {end}", placeholder=say("Anywhere"), width=260):
                moves = moves[moves[end] == chosen]
    if moves.empty:
        return
    widgets.short_table(moves.head(MOST_LISTED))
    if len(moves) > MOST_LISTED:
        one = "The largest {shown:,} of {count:,} flow. Choose a place to see the others."
        many = "The largest {shown:,} of {count:,} flows. Choose a place to see the others."
        st.caption(say(one, many, shown=MOST_LISTED, count=len(moves)))
    first = moves.head(MOST_LISTED)
    parts = first.reindex(columns=["origin", "destination", "commodity", "load"]).fillna("").to_numpy().tolist()
    titles = {
        move: ", ".join(filter(None, [f"{a} → {b}", *rest]))
        for move, (a, b, *rest) in zip(first.index, parts, strict=True)
    }
    move = st.selectbox(say("Explain"), list(titles), 0, titles.__getitem__, f"explain {len(moves)}", width=620)
    st.info(plain(together(*trace(case, move, evaluation))))
