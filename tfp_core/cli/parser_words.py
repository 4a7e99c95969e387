"""What argparse itself says, in our catalogue."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from tfp_core.words import Phrase, said

# Those that our grammar can bring about, exactly as argparse spells them. It fills in their places itself.
_WORDS = (
    Phrase("usage: "),
    Phrase("positional arguments"),
    Phrase("options"),
    Phrase("show this help message and exit"),
    Phrase("%(prog)s: error: %(message)s\n"),
    Phrase("argument %(argument_name)s: %(message)s"),
    Phrase("the following arguments are required: %s"),
    Phrase("expected one argument"),
    Phrase("ignored explicit argument %r"),
    Phrase("ambiguous option: %(option)s could match %(matches)s"),
    Phrase("invalid choice: %(value)r (choose from %(choices)s)"),
)


@contextmanager
def parser_words() -> Iterator[None]:
    """Let argparse speak the current language. It looks up each of its texts through its own name `_` for gettext."""
    ours, names = {str(words): said(words) for words in _WORDS}, vars(argparse)
    gettext = names["_"]
    names["_"] = lambda text: ours.get(text) or gettext(text)
    try:
        yield
    finally:
        names["_"] = gettext
