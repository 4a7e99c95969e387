"""A made-up language with no Latin letters, so that any English left on a screen has escaped the catalogue."""

import re
import string

from babel.messages import pofile

from tfp_core.words.catalogue import catalogue

_LETTERS = str.maketrans(string.ascii_letters, "абцдефгхийклмнопярстувшжызАБЦДЕФГХИЙКЛМНОПЯРСТУВШЖЫЗ")
# What a translator leaves alone: placeholders, Markdown's icons and colours, HTML, links, flags and code.
_KEPT = re.compile(
    r"({.*?}|:material/\w+:|:[a-z-]+\[|</?\w[^>]*>|&\w+;|\]\(.*?\)|%(?:\(\w+\))?[sr]\b|--[a-z-]+|`.*?`)", re.DOTALL
)


def translated(template):
    parts = enumerate(_KEPT.split(template))
    return "".join(part if n % 2 else re.sub(r"(?<=\d)\.(?=\d)", ",", part.translate(_LETTERS)) for n, part in parts)


def write_catalogue(path):
    """It has the three plural forms of Russian, and writes 1234.5 as 1 234,5."""
    entries = catalogue("ru")
    for entry in filter(lambda entry: entry.id, entries):
        if entry.pluralizable:
            entry.string = [translated(entry.id[form > 0]) for form in range(entries.num_plurals)]
        else:
            entry.string = translated(entry.id)
    with path.open("wb") as file:
        pofile.write_po(file, entries)
    return path


def escaped(text, allowed=()):
    """The Latin words in a text, and its numbers with a decimal point, but for the `allowed` words."""
    return set(re.findall(r"[A-Za-z][A-Za-z_0-9]+|\d+\.\d+", text)) - set(allowed)
