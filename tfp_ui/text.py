"""Keeps what users typed as plain text wherever markup would otherwise be read."""

import html
import re
from collections.abc import Iterable

from tfp_core.model import MOST_SHOWN


def plain(text: object) -> str:
    """For Markdown. The word joiner after a colon keeps ':name:' from turning into an emoji or an icon."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", str(text))
    return re.sub(r":(?=\S)", ":\u2060", escaped)


def bullets(lines: Iterable[object], most: int = MOST_SHOWN) -> str:
    lines = list(lines)
    more = [f"- … and {len(lines) - most:,} more"] if len(lines) > most else []
    return "\n".join([*(f"- {plain(line)}" for line in lines[:most]), *more])


def label(text: object) -> str:
    """For plotly, which reads a subset of HTML."""
    return html.escape(str(text), quote=False)


def file_name(case_name: str, ending: str) -> str:
    return re.sub(r"[^\w-]+", "_", case_name).strip("_")[:60] + ending
