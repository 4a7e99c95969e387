"""Every fault, note and reason can be told apart, and said again, without reading its English."""

import datetime
import pickle
from collections import defaultdict

import numpy as np
import pytest

from tests.cases import china8, with_station
from tests.words.made_up import escaped
from tfp_core import InputError, solve
from tfp_core.words import Message, Phrase, listed, number, option_keys, said, said_without, say, speaking, together
from tfp_core.words.catalogue import placeholders, uses


def test_each_template_is_given_the_values_that_it_shows():
    found = list(uses())
    assert len(found) > 400
    for use in found:
        counts = {"count"} if use.templates[1:] else set()
        assert counts.union(*map(placeholders, use.templates)) == use.values, use.place


def test_each_kind_has_one_template():
    templates = defaultdict(set)
    for use in uses():
        templates[use.kind].add(use.templates)
    assert [kind for kind, texts in templates.items() if kind and len(texts) > 1] == []


@pytest.mark.parametrize(("count", "text"), [(0, "0 cars"), (1, "1 car"), (1.5, "1.5 cars"), (1200, "1,200 cars")])
def test_the_count_chooses_the_plural(count, text):
    assert say("{count:,} car", "{count:,} cars", count=count) == text
    assert pickle.loads(pickle.dumps(Phrase("{count:,} car", "{count:,} cars", count=count))) == text


@pytest.mark.parametrize(("count", "text"), [(1.02, "1 car"), (1.06, "1.1 cars"), (0.5, "0.5 cars")])
def test_the_plural_follows_the_count_as_it_is_shown(count, text):
    assert say("{count:cars} car", "{count:cars} cars", count=count) == text


def test_a_sentence_of_one_kind_is_left_out_at_any_depth():
    advice = together(Message("advice", "Raise it."), option_keys("max_detour"))
    placed = Phrase("{place}: {message}", place="XA", message=advice)
    assert placed == "XA: Raise it. In a file, a flag or a program: max_detour."
    assert (said_without(placed, "option_keys"), said_without(placed, "other")) == ("XA: Raise it.", placed)


def test_dates_follow_the_language(made_up):
    day, moment = np.datetime64("2026-03-01"), datetime.datetime(2026, 3, 1, 7, 5)
    dates = Phrase("{day:date}; {day:month}; {moment:moment}", day=day, moment=moment)
    assert dates == "1 March 2026; March 2026; 1 Mar 2026, 07:05"
    with speaking(made_up):
        assert said(dates).startswith("1 марта 2026") and "; март 2026" in said(dates)


def test_a_message_stays_english_and_is_said_in_the_current_language(made_up):
    message = listed([Phrase("{cars:cars}", cars=1234.5), "Hefei", "Xi'an"], most=2)
    with speaking(made_up):
        assert message == "1,234.5, Hefei and 1 more"
        assert said(message) == "1\xa0234,5, Hefei анд 1 море"
        assert (escaped(said(message)), said("and"), number(0.125, ".1%")) == ({"Hefei"}, "and", "12,5%")
    assert said(message) == message


def test_a_reason_keeps_its_kind_and_values_on_its_way_from_a_cluster():
    result = solve(with_station(china8(), "HF", tracks=5))
    (reason,) = pickle.loads(pickle.dumps(result.solution)).reasons
    assert (reason.kind, reason.values["station"], reason.values["count"]) == ("own_cars_over_tracks", "HF", 165)
    assert reason == result.reasons[0] and "short by 165 cars" in reason


def test_braces_in_a_name_are_text():
    with pytest.raises(InputError, match=r"'\{0\}\{name\}' is not a station") as refused:
        china8().with_rules(pins=[("{0}{name}", "AK")])
    assert refused.value.faults[0].message.kind == "unknown_station"
