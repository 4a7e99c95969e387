"""The language that people are being answered in: its catalogue of sentences, and how it writes numbers."""

import gettext
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

# A language is one file here, named by its code.
FOLDER = Path(__file__).parent / "languages"


@dataclass(frozen=True, eq=False)
class Language:
    """`symbols` turns the commas and points of a number written in English into this language's."""

    code: str = "en"
    catalogue: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    symbols: dict[int, str] = field(default_factory=dict)


ENGLISH = Language()
_chosen: ContextVar[Language | None] = ContextVar("language", default=None)


@cache
def read_language(path: Path) -> Language:
    """The language of a gettext .po file, whose header names its locale and its plural forms."""
    from babel import numbers
    from babel.messages import mofile, pofile

    with path.open("rb") as file:
        catalogue = pofile.read_po(file)
    mofile.write_mo(compiled := io.BytesIO(), catalogue)
    compiled.seek(0)
    locale = catalogue.locale or "en"
    symbols = {ord(","): numbers.get_group_symbol(locale), ord("."): numbers.get_decimal_symbol(locale)}
    return Language(str(locale), gettext.GNUTranslations(compiled), symbols)


@cache
def _default() -> Language:
    """English, unless TFP_CATALOGUE names a .po file. That is how a translation is tried out."""
    path = os.environ.get("TFP_CATALOGUE")
    return read_language(Path(path)) if path else ENGLISH


def current_language() -> Language:
    """The language in which `say` and `said` answer on this thread."""
    return _chosen.get() or _default()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Answer in another language on this thread, until the block ends."""
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)
