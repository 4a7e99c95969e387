"""The language that people are being answered in: its catalogue of sentences, and how it writes numbers."""

import gettext
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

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
_otherwise: Callable[[], Language] = lambda: ENGLISH  # noqa: E731


@cache
def read_language(path: Path) -> Language:
    """The language of a gettext .po file, which is named by its code. Its header has the locale and plural forms."""
    from babel import numbers
    from babel.messages import mofile, pofile

    with path.open("rb") as file:
        catalogue = pofile.read_po(file)
    mofile.write_mo(compiled := io.BytesIO(), catalogue)
    compiled.seek(0)
    locale = catalogue.locale or "en"
    symbols = {ord(","): numbers.get_group_symbol(locale), ord("."): numbers.get_decimal_symbol(locale)}
    return Language(path.stem, gettext.GNUTranslations(compiled), symbols)


def _files() -> dict[str, Path]:
    """By code. Those in the folder that TFP_TRANSLATIONS names come first, which is how a translation is tried out."""
    return _files_in(os.environ.get("TFP_TRANSLATIONS", ""))


@cache
def _files_in(own: str) -> dict[str, Path]:
    return {path.stem: path for folder in (FOLDER, Path(own or FOLDER)) for path in sorted(folder.glob("*.po"))}


def language_codes() -> tuple[str, ...]:
    """Of English, and then of each language that has a file."""
    return (ENGLISH.code, *_files())


def language_of(code: str) -> Language:
    """The language with one of the `language_codes`."""
    return ENGLISH if code == ENGLISH.code else read_language(_files()[code])


def current_language() -> Language:
    """The language in which `say` and `said` answer on this thread."""
    return _chosen.get() or _otherwise()


def otherwise_speak(language: Callable[[], Language]) -> None:
    """Say whom to ask for the language outside `speaking`. Until then it is English."""
    global _otherwise
    _otherwise = language


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Answer in another language on this thread, until the block ends."""
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


def in_this_language(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function speak the current language even when it is called later, or on another thread."""
    return speaking(current_language())(function)
