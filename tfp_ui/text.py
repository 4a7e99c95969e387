"""Puts text on a page: in the reader's language, and with what users typed kept from being read as markup."""

import html
import re
from collections.abc import Iterable, Sequence

from tfp_core.model import MOST_SHOWN, Fault
from tfp_core.words import current_language, said, said_without, say


def plain(text: str) -> str:
    """A name, or a phrase in the current language, for Markdown.

    The word joiner after a colon keeps ':name:' from turning into an emoji or an icon.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", said_without(text, "option_keys"))
    return re.sub(r":(?=\S)", ":\u2060", escaped)


def bullets(lines: Iterable[str | Fault], most: int = MOST_SHOWN) -> str:
    """A Markdown list of the first few lines, and how many more there are."""
    every = [line.placed if isinstance(line, Fault) else line for line in lines]
    more = [say("… and {count:,} more", "… and {count:,} more", count=len(every) - most)] if len(every) > most else []
    return "\n".join(f"- {line}" for line in [*map(plain, every[:most]), *more])


def one_or_bullets(lines: Sequence[str], most: int = MOST_SHOWN) -> str:
    return plain(lines[0]) if len(lines) == 1 else bullets(lines, most)


def label(text: str) -> str:
    """A name, or a phrase in the current language, for plotly, which reads a subset of HTML."""
    return html.escape(said(text), quote=False)


def separators() -> str:
    """The current language's decimal mark, and then its mark between thousands, for the browser to write numbers."""
    return ".,".translate(current_language().symbols)


def file_name(case_name: str, ending: str) -> str:
    return re.sub(r"[^\w-]+", "_", case_name).strip("_")[:60] + ending
