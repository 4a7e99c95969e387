"""How dates are written, in a language's own order and with its names of the months."""

import datetime
from typing import Any

from tfp_core.words.language import Language

# Formats that a template may name, such as `{day:month}`.
DATE_STYLES = ("date", "month", "moment")


def dated(language: Language, value: Any, style: str) -> str:
    """A date, a datetime or a datetime64 as 21 December 2026, as December 2026, or as 21 Dec 2026, 03:30."""
    from babel import dates

    when = value if isinstance(value, datetime.date) else value.astype("datetime64[s]").item()
    locale = "en_GB" if language.code == "en" else language.code
    if style == "month":
        return dates.format_skeleton("yMMMM", when, locale=locale)
    if style == "date":
        return dates.format_date(when, "long", locale)
    return f"{dates.format_date(when, 'medium', locale)}, {when:%H:%M}"
