"""The lowest room. Every sentence, label and number that a person reads is put into their language here."""

from tfp_core.words.language import ENGLISH, Language, current_language, read_language, speaking
from tfp_core.words.phrases import (
    Message,
    Phrase,
    Series,
    listed,
    number,
    option_keys,
    paragraph,
    said,
    said_with,
    said_without,
    say,
    together,
    verbatim,
)

__all__ = [
    "ENGLISH",
    "Language",
    "Message",
    "Phrase",
    "Series",
    "current_language",
    "listed",
    "number",
    "option_keys",
    "paragraph",
    "read_language",
    "said",
    "said_with",
    "said_without",
    "say",
    "speaking",
    "together",
    "verbatim",
]
