"""The answers that one visitor gave about files, by the files' layout."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tfp_core.io.options import ReadOptions
from tfp_core.model.errors import InputError

_MOST_LAYOUTS = 200


class Remembered(NamedTuple):
    """`answers` are fields of ReadOptions, as they were given for `file`."""

    file: str
    answers: dict[str, Any]


class AnswerBook:
    """It is only a convenience, so a book that cannot be read or written is an empty one."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def _all(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self.path.read_text(encoding="utf-8")))
        return {}

    def recall(self, layout: str) -> Remembered | None:
        with suppress(KeyError, TypeError, InputError):
            found = Remembered(*self._all()[layout])
            ReadOptions(**found.answers)
            return found
        return None

    def keep(self, layout: str, file: str, answers: dict[str, Any]) -> None:
        """With no answers, the layout is forgotten."""
        before = self._all()
        book = {key: entry for key, entry in before.items() if key != layout}
        if given := {option: answer for option, answer in answers.items() if answer not in (None, [], (), {})}:
            book[layout] = [file, given]
        if book == before:
            return
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            fresh = self.path.with_suffix(f".{os.getpid()}.new")
            fresh.write_text(json.dumps(dict(list(book.items())[-_MOST_LAYOUTS:])), encoding="utf-8")
            fresh.replace(self.path)
