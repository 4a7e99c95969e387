"""Tabs share a case, and each may read it in its own language. Nothing that is kept may freeze one."""

import threading
from functools import partial

from streamlit.testing.v1 import AppTest

from tests.cases import china8, tiny
from tests.ui.test_workspace import opened, reopened, rows_of
from tests.words.made_up import escaped, translated
from tfp_core.model import Study
from tfp_core.words import Phrase, in_this_language, said, say, speaking
from tfp_ui.editing.edits import GridEdit
from tfp_ui.views.ranking import ranking
from tfp_ui.widgets import Tab, tabs


def test_what_has_words_is_cached_for_each_language_and_the_rest_once(made_up):
    store = opened(Study(tiny())).store
    english, shared = store.worded("title", lambda: say("Blocks")), store.cached("figures", object)
    with speaking(made_up):
        assert (english, store.worded("title", lambda: say("Blocks"))) == ("Blocks", translated("Blocks"))
        assert store.cached("figures", object) is shared
    assert store.worded("title", lambda: "made again") == "Blocks"


def test_undo_labels_are_said_in_the_readers_language_after_a_restart(made_up):
    work = opened(Study(tiny()))
    first, _, last = rows_of(work)
    edits = {
        "Tracks (A) 3 to 2.5": lambda: work.apply(GridEdit("stations", [(first, "tracks", "2.5")])),
        "clearing 2 cells of “Flows”": lambda: work.apply(GridEdit("flows", [("A", "B", ""), ("A", "C", "")])),
        "Track rule pooled to whole": lambda: work.set(track_rule="whole"),
        "Maximum changes blank to 4": lambda: work.set(max_changes=4),
        "removing C": lambda: work.apply(GridEdit("stations", removed=[last])),
    }
    for english, edit in edits.items():
        with speaking(made_up):
            edit()
            label = reopened(work).journal.to_undo
            assert escaped(said(label)) == set()
        assert said(label) == english


def test_a_failed_job_is_told_in_the_readers_language(made_up):
    jobs = opened(Study(tiny())).jobs
    jobs.start(Phrase("Comparing"), lambda executor: {}["?"])
    jobs.latest.wait(None)
    (error,) = jobs.latest.errors
    assert error == "“Comparing” failed (KeyError: '?'). Your inputs are unchanged."
    with speaking(made_up):
        assert escaped(said(error)) == {"KeyError"}


def test_a_download_is_made_in_the_language_of_its_page(made_up):
    made = []
    with speaking(made_up):
        thread = threading.Thread(target=in_this_language(lambda: made.append(say("Blocks"))))
    thread.start()
    thread.join()
    assert made == [translated("Blocks")]


def page_of(view, **state):
    """A page that draws one view, in the language that its session names."""

    def script():
        import streamlit as st

        from tfp_core.words import ENGLISH, speaking

        with speaking(st.session_state.get("language", ENGLISH)):
            st.session_state["view"]()

    page = AppTest.from_function(script, default_timeout=120)
    for key, value in (state | {"view": view}).items():
        page.session_state[key] = value
    return page.run()


def test_the_open_tab_stays_open_when_the_language_changes(made_up):
    drawn = []
    shown = [
        Tab(key, title, partial(drawn.append, key))
        for key, title in (("a", Phrase("Rules")), ("b", Phrase("Scenarios")))
    ]
    page = page_of(lambda: tabs("tabs", shown), **{"tab wanted": "b"})
    page.session_state["language"] = made_up
    assert [tab.label for tab in page.run().tabs] == [translated("Rules"), translated("Scenarios")]
    assert drawn == ["b", "b"]


def test_a_ranking_is_stored_as_figures_and_one_from_an_earlier_release_is_still_shown(made_up):
    work = opened(Study(case := china8()))
    work.store.keep_analysis("ranking", f"{case.fingerprint()} 100", ["Found earlier"])
    page = page_of(lambda: ranking(work, case, True))
    assert page.info[0].value == "- Found earlier"
    page.number_input[0].set_value(3).run().button[0].click().run()
    work.jobs.latest.wait(None)
    english = page.run().info[0].value
    assert "3 of 3 days had a plan" in english and "Its true rate" in english
    again = reopened(work)
    foreign = page_of(lambda: ranking(again, case, True), language=made_up, **{"days to sample": 3}).info[0].value
    assert (escaped(foreign), foreign.count("\n")) == (set(), english.count("\n"))
