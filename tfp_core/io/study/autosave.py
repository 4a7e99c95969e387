"""Keeping each visitor's work on disk through reloads and restarts."""

import os
import re
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from tfp_core.io.formats.source import Upload
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.write_work import write_study
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.messages import Message
from tfp_core.model.study import Study

# Two tabs of one visitor share a file, and Windows cannot replace one that is being read.
_disk = threading.Lock()
_ABANDONED_SECONDS = 3600


class Autosave:
    """One visitor's saved workbook, in the user's data folder or in TFP_DATA_DIR."""

    def __init__(self, visitor: str) -> None:
        if not isinstance(visitor, str) or not re.fullmatch("[0-9a-fA-F]{32}", visitor):
            raise InputError(
                Message(
                    "bad_visitor_token",
                    "The visitor token must be 32 hexadecimal digits. Open the app's plain address.",
                )
            )
        folder = Path(os.environ.get("TFP_DATA_DIR") or user_data_path("tfp-planner", appauthor=False))
        self.path = folder / "autosave" / f"{visitor.lower()}.xlsx"

    def save(self, study: Study) -> None:
        """Replace the saved work in one step, so that a crash leaves the old or the new. Raises OSError."""
        data = write_study(study)
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(".part", self.path.stem, self.path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with _disk:
                os.replace(temporary, self.path)
        finally:
            Path(temporary).unlink(missing_ok=True)

    def load(self) -> Study | None:
        """The saved work, if any. A file that cannot be read is renamed, so that the next save spares it."""
        self._sweep()
        with _disk:
            try:
                data = self.path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                return None
            except OSError as error:
                raise self._set_aside(
                    (Fault(Message("cannot_be_opened", "It cannot be opened ({error}).", error=error.strerror)),)
                ) from None
        try:
            return read_study(Upload(self.path.name, data)).value
        except InputError as error:
            with _disk:
                raise self._set_aside(error.faults) from None

    def _set_aside(self, faults: tuple[Fault, ...]) -> InputError:
        try:
            handle, aside = tempfile.mkstemp(".xlsx", f"{self.path.stem}-damaged-", self.path.parent)
            os.close(handle)
            os.replace(self.path, aside)
        except OSError as error:
            message = Message(
                "autosave_stuck",
                "The autosaved work at {path} cannot be read, or moved aside ({error}).",
                path=self.path,
                error=error.strerror,
            )
        else:
            message = Message(
                "autosave_set_aside", "The autosaved work cannot be read. It has been kept as {path}.", path=aside
            )
        return InputError([Fault(message), *faults])

    def _sweep(self) -> None:
        """Remove the half-written files that a killed server left."""
        with suppress(OSError):
            for part in self.path.parent.glob(f"{self.path.stem}*.part"):
                if time.time() - part.stat().st_mtime > _ABANDONED_SECONDS:
                    part.unlink()
