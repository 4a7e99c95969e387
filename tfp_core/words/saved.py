"""A phrase as text for a saved file, so that it can be said in another language when the file is opened again.

A file keeps a phrase's English, and beside it this form: a checksum and then JSON. The form is never trusted. If it is
absent, damaged or no longer says that English, the English is used as it stands.
"""

import json
import re
import zlib
from datetime import date, datetime
from numbers import Integral, Real
from string import Formatter
from typing import Any

from tfp_core.words.phrases import Message, Phrase, Series

# A form must not be able to ask for gigabytes of text, by a number's width or by repeating a value.
_MOST_PLACES, _LONGEST_STYLE = 50, 12
_WIDE = re.compile(r"\d{3}")


def saved_form(phrase: Phrase) -> str:
    """The phrase's kind, templates and values, with those of the phrases inside it."""
    data = json.dumps(_plain(phrase), separators=(",", ":"))
    return f"{_checksum(data)} {data}"


def restored(english: str, form: object) -> str:
    """The phrase that `form` describes if it is whole and reads as `english`, and otherwise `english` itself."""
    checksum, _, data = str(form).partition(" ")
    try:
        phrase = _rebuilt(json.loads(data), len(english)) if checksum == _checksum(data) else None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        return english
    return phrase if isinstance(phrase, Phrase) and phrase == english else english


def _checksum(data: str) -> str:
    return f"{zlib.crc32(data.encode()):08x}"


def _plain(value: Any) -> Any:
    """A phrase or a date becomes an object, and a series a list. Anything else but a number is kept as its text."""
    if isinstance(value, Phrase):
        values = {name: _plain(each) for name, each in value.values.items()}
        return {"kind": getattr(value, "kind", None), "templates": [value.template, value.plural], "values": values}
    if isinstance(value, Series):
        return [_plain(each) for each in value]
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


def _rebuilt(data: Any, longest: int) -> Any:
    """The value that `_plain` gave `data` for. Raises ValueError if a part is longer than the whole should be."""
    if isinstance(data, list):
        value: Any = Series(_rebuilt(each, longest) for each in data)
        length = sum(len(each) for each in value if isinstance(each, str))
        if any(isinstance(each, Series) for each in value):
            raise ValueError("A series holds another only inside a phrase.")
    elif isinstance(data, dict) and "date" in data:
        return (datetime if "T" in data["date"] else date).fromisoformat(data["date"])
    elif isinstance(data, dict):
        value = _phrase(data, {name: _rebuilt(each, longest) for name, each in data["values"].items()})
        length = len(value)
    else:
        return data
    if length > longest:
        raise ValueError("It says more than the saved English.")
    return value


def _phrase(data: dict[str, Any], values: dict[str, Any]) -> Phrase:
    """Another language may use the template that English does not, so the places of both are checked."""
    kind, (template, plural) = data["kind"], data["templates"]
    pieces = [piece for text in (template, plural or "") for piece in Formatter().parse(text)]
    places = [(name, style or "") for _, name, style, _ in pieces if name is not None]
    unusable = (name not in values or len(style) > _LONGEST_STYLE or _WIDE.search(style) for name, style in places)
    if len(places) > _MOST_PLACES or any(unusable):
        raise ValueError("The program has no such template.")
    return Phrase(template, plural, **values) if kind is None else Message(str(kind), template, plural, **values)
