"""Finds every template in the source, which is what a translation must cover."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from babel.messages import Catalog

PACKAGES = Path(__file__).parents[2]
_SOURCES = ("tfp_core/**/*.py", "tfp_ui/**/*.py", "pages/*.py", "app.py", "tfp_core/**/templates/*.html")
_CALLS = ("say", "Phrase", "Message")


class Use(NamedTuple):
    """One call in the source. `templates` is the template and its plural if it has one; `values` are their names."""

    place: str
    kind: str | None
    templates: tuple[str, ...]
    values: frozenset[str]


def uses() -> Iterator[Use]:
    """Every call of `say`, `Phrase` and `Message`. A template that is not a literal is a ValueError."""
    for path in sorted(path for pattern in _SOURCES for path in PACKAGES.glob(pattern)):
        if path.parent != Path(__file__).parent or path.name == "phrases.py":
            read = _in_python if path.suffix == ".py" else _in_jinja
            yield from read(path.read_text("utf-8"), path.relative_to(PACKAGES).as_posix())


def _in_python(source: str, file: str) -> Iterator[Use]:
    """A template may also be a name, and is then the literal last assigned to that name."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call | ast.Assign)]
    assigned: dict[str, ast.expr] = {}
    for node in sorted(nodes, key=lambda node: (node.lineno, node.col_offset)):
        if isinstance(node, ast.Assign):
            target, value = node.targets[0], node.value
            both = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
            pairs = zip(target.elts, value.elts, strict=False) if both else [(target, value)]  # type: ignore[attr-defined]
            assigned |= {ast.unparse(name): value for name, value in pairs}
        elif isinstance(node.func, ast.Name) and node.func.id in _CALLS:
            given = [assigned.get(each.id, each) if isinstance(each, ast.Name) else each for each in node.args]
            texts = [each.value for each in given if isinstance(each, ast.Constant) and isinstance(each.value, str)]
            if len(texts) < len(given):
                raise ValueError(f"{file}:{node.lineno}: a template must be a literal, or no translator can see it.")
            kind = texts.pop(0) if node.func.id == "Message" else None
            values = frozenset(keyword.arg or "**" for keyword in node.keywords)
            yield Use(f"{file}:{node.lineno}", kind, tuple(texts), values)


def _in_jinja(source: str, file: str) -> Iterator[Use]:
    from jinja2 import Environment, nodes

    for call in Environment().parse(source).find_all(nodes.Call):
        if isinstance(call.node, nodes.Name) and call.node.name == "say":
            templates = tuple(each.as_const() for each in call.args)
            yield Use(f"{file}:{call.lineno}", None, templates, frozenset(keyword.key for keyword in call.kwargs))


def placeholders(template: str) -> set[str]:
    """The names of the values that a template shows."""
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def catalogue(locale: str | None = None) -> Catalog:
    """Every template that has words or punctuation, with the files that use it and no translation."""
    found = Catalog(locale=locale, project="tfp-planner", fuzzy=False)
    for use in uses():
        if not re.fullmatch(r"({\w+})?", use.templates[0]):
            file = use.place.partition(":")[0]
            found.add(use.templates if use.templates[1:] else use.templates[0], locations=[(file, 0)])
    return found
