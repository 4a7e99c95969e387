"""Every fault, note and reason can be told apart, and said again, without reading its English."""

import ast
import pickle
from collections import defaultdict
from string import Formatter

import pytest

from tests.cases import china8, with_station
from tests.conftest import ROOT
from tfp_core import InputError, solve


def written_messages():
    """The kind, template and value names of each `Message(...)` in the source."""
    for path in [*ROOT.glob("tfp_core/**/*.py"), *ROOT.glob("tfp_ui/**/*.py")]:
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call | ast.Assign)
        ]
        named = None
        for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).lstrip("(").startswith("template"):
                named = node.value.elts[0] if isinstance(node.value, ast.Tuple) else node.value
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "Message":
                kind, template = node.args
                template = named if isinstance(template, ast.Name) else template
                yield ast.literal_eval(kind), ast.literal_eval(template), {keyword.arg for keyword in node.keywords}


def test_each_kind_has_one_template_whose_values_are_all_given():
    templates = defaultdict(set)
    for kind, template, values in written_messages():
        assert {name for _, name, _, _ in Formatter().parse(template) if name} == values, kind
        templates[kind].add(template)
    assert len(templates) > 200
    assert [kind for kind, texts in templates.items() if len(texts) > 1] == []


def test_a_reason_keeps_its_kind_and_values_on_its_way_from_a_cluster():
    result = solve(with_station(china8(), "HF", tracks=5))
    (reason,) = pickle.loads(pickle.dumps(result.solution)).reasons
    assert (reason.kind, reason.values["station"], reason.values["short"]) == ("own_cars_over_tracks", "HF", "165")
    assert reason == result.reasons[0] == reason.template.format(**reason.values)


def test_braces_in_a_name_are_text():
    with pytest.raises(InputError, match=r"'\{0\}\{name\}' is not a station") as refused:
        china8().with_rules(pins=[("{0}{name}", "AK")])
    assert refused.value.faults[0].message.kind == "unknown_station"
