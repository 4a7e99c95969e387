"""A browser sees only some branches. So the source is read too, for words that bypass the catalogue."""

import ast
import inspect
import re

import pytest
import streamlit as st

from tests.conftest import ROOT
from tfp_core.report import Verdict
from tfp_ui import shell, widgets
from tfp_ui.state.workspace import Workspace
from tfp_ui.views.remedies import Remedy

SOURCES = [ROOT / "app.py", *sorted(ROOT.glob("pages/*.py")), *sorted(ROOT.glob("tfp_ui/**/*.py"))]
CATALOGUE = ("say", "Phrase", "Message")
# The parameters that people read, of Streamlit's functions and of ours.
READ = {"label", "body", "help", "placeholder", "page_title", "tabs", "title", "hint", "about", "headline", "reason"}
OURS = {"Remedy": Remedy, "Verdict": Verdict, "analyse": Workspace.analyse} | {
    name: each
    for name, each in (vars(widgets) | vars(shell)).items()
    if str(getattr(each, "__module__", "")).startswith("tfp_ui")
}
FIELDS = [
    "checkbox",
    "toggle",
    "radio",
    "selectbox",
    "multiselect",
    "segmented_control",
    "slider",
    "number_input",
    "text_input",
    "text_area",
    "file_uploader",
]
# A capitalised word, or a word at the end of a sentence.
PROSE = re.compile(r"(?<![\w/-])[A-Z][a-z]+(?![\w-])|[a-z]{2} [a-z]{2,}[.?!…](\s|$)")
# Names that plotly, the browser and its keyboard give to things.
NO_WORDS = {"Blues", "Lax", "Enter", "Tab", "Escape", "Delete", "Backspace", "Home", "End", "Key"}
FONTS = {"Arial", "Liberation", "Sans"}


def name_of(call):
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def literals(node, assigned=None):
    """The texts that an expression can come to hold, but for those inside a call or used only to choose."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    elif isinstance(node, ast.Name):
        for value in (assigned or {}).get(node.id, ()):
            yield from literals(value)
    elif isinstance(node, ast.IfExp):
        yield from (*literals(node.body, assigned), *literals(node.orelse, assigned))
    elif isinstance(node, ast.FormattedValue):
        yield from literals(node.value, assigned)
    elif isinstance(node, ast.Call) and name_of(node) in ("plain", "said", "join", "paragraph", "bullets"):
        for argument in node.args:
            yield from literals(argument, assigned)
    elif isinstance(node, ast.JoinedStr | ast.BinOp | ast.BoolOp | ast.List | ast.Tuple):
        for child in ast.iter_child_nodes(node):
            yield from literals(child, assigned)


def assignments(scope):
    found = {}
    for node in (node for node in ast.walk(scope) if isinstance(node, ast.Assign)):
        target, value = node.targets[0], node.value
        both = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
        for name, part in zip(target.elts, value.elts, strict=False) if both else [(target, value)]:
            found.setdefault(ast.unparse(name), []).append(part)
    return found


def arguments(call):
    """By their parameters' names, if it calls one of Streamlit's functions or ours."""
    function = OURS.get(name_of(call)) or (isinstance(call.func, ast.Attribute) and getattr(st, name_of(call), None))
    if not (inspect.isroutine(function) or inspect.isclass(function)) or name_of(call) in CATALOGUE:
        return {}
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    return dict(zip(names, call.args, strict=False)) | {each.arg or "**": each.value for each in call.keywords}


def calls(tree):
    """Each call, with what the statement or function around it assigns."""
    for scope in tree.body:
        assigned = assignments(scope)
        yield from ((node, assigned) for node in ast.walk(scope) if isinstance(node, ast.Call))


def escapes(source):
    """The literals with words that reach something read, and any others outside the catalogue that look like prose."""
    tree = ast.parse(source)
    found, fine = set(), {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for call, assigned in calls(tree):
        if name_of(call) in CATALOGUE:
            fine |= {text for argument in call.args for text in literals(argument, assigned)}
        for name, value in arguments(call).items():
            texts = literals(value, assigned) if name in READ and name_of(call) != "html" else ()
            found |= {text for text in texts if re.search("[A-Za-z]{2}", re.sub(r":[a-z-]+\[", "", text.value))}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            fine |= set(literals(node.value))
        elif annotation := getattr(node, "returns", None) or getattr(node, "annotation", None):
            fine |= set(ast.walk(annotation))
    texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str))
    found |= {text for text in texts if text not in fine and is_prose(text.value)}
    return sorted(text.value for text in found)


def is_prose(text):
    return any(found[0] not in NO_WORDS | FONTS for found in PROSE.finditer(text))


def test_no_words_bypass_the_catalogue():
    assert len(SOURCES) > 50
    assert {path.name: found for path in SOURCES if (found := escapes(path.read_text("utf-8")))} == {}


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("st.button('go', 'a key', 'a tip')", ["a tip", "go"]),
        ("left.caption(f'{count} rows' if kind == 'long' else say('none'))", [" rows"]),
        ("def f():\n    hint = 'any'\n    st.text_input(say('Name'), placeholder=plain(hint))", ["any"]),
        ("Remedy('try again', act)", ["try again"]),
        ("widgets.folded('key', 'more', view)", ["more"]),
        ("TITLES = {'omad': 'Average day'}", ["Average day"]),
        ("def f():\n    'A docstring.'\n    one = 'A car.'\n    st.markdown(f':red[{say(one)}]')", []),
    ],
)
def test_an_escape_is_found(source, found):
    assert escapes(source) == found


def test_the_scripts_have_no_words_of_their_own():
    scripts = {path.name: path.read_text("utf-8") for path in ROOT.glob("tfp_ui/**/*.js")}
    code = {name: re.sub(r"(?m)^\s*//.*", "", script) for name, script in scripts.items()}
    code["clipboard.js"] = re.sub(r"= /.*/gy;", "", code["clipboard.js"])
    quoted = [(name, text) for name in code for text in re.findall(r'"[^"\n]*"|`[^`]*`', code[name])]
    assert len(quoted) > 200
    assert [(name, text) for name, text in quoted if is_prose(re.sub(r"\${.*?}", "", text))] == []


def test_every_field_has_a_key():
    """Without one, Streamlit knows a field by its label, and forgets its value when the language changes."""
    every = [(path, call) for path in SOURCES for call, _ in calls(ast.parse(path.read_text("utf-8")))]
    fields = {f"{path.name}:{call.lineno}": call for path, call in every if name_of(call) in FIELDS}
    assert len(fields) > 40

    def has_key(call):
        given = (ast.unparse(each.value) for each in call.keywords if each.arg is None)
        return "key" in arguments(call) or any(re.match(r"(widgets\.)?(bound|binding)", text) for text in given)

    assert [place for place, call in fields.items() if not has_key(call)] == []
