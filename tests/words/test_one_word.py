"""One word for one thing, in everything that people read."""

import re

from tfp_core.words.catalogue import uses

# For: sorting, accumulation, today's plan, and later days or the days used for planning.
RULED_OUT = re.compile(
    r"classif|re-sort|assembl|baseline|held.out|seen by the solver|solver (sees|saw|did not see)", re.I
)
# Placeholders, flags, keys, and a name in quotes or backticks are not prose.
NOT_PROSE = re.compile(r"{.*?}|--[a-z-]+|\w+_\w+|`.*?`|'baseline'")


def ruled_out(template):
    return [match[0] for match in RULED_OUT.finditer(NOT_PROSE.sub("", template))]


def test_no_template_uses_a_word_that_is_ruled_out():
    found = {use.place: words for use in uses() for template in use.templates if (words := ruled_out(template))}
    assert found == {}


def test_a_word_is_found_in_prose_but_not_in_a_key_or_a_flag():
    assert ruled_out("Reclassification on held-out days, against the baseline.") == ["classif", "held-out", "baseline"]
    assert ruled_out("Set classification_capacity for {baseline}, or add --held-out-share.") == []
