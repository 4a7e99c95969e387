"""Where bytes come from: a path or an upload."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tfp_core.io.formats import size_limits
from tfp_core.io.log import Log
from tfp_core.words import Message


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes = field(repr=False)


Source = str | os.PathLike | Upload


def legible(name: str) -> str:
    """A file's name may not be UTF-8, as when a Windows archive has been unpacked elsewhere."""
    raw = name.encode("utf-8", "surrogateescape" if all(not "\ud800" <= c < "\udc80" for c in name) else "replace")
    for encoding in ("utf-8", "gbk"):
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding)
    return raw.decode("utf-8", "replace")


def fetch(source: Source) -> Upload:
    """The bytes of a source, if they are within the limit."""
    upload = source if isinstance(source, Upload) else _from_disk(Path(source))
    if len(upload.data) > size_limits.FILE_BYTES:
        template = "The file is over the limit of {limit:,} MB. Export fewer rows or columns."
        Log(upload.name).stop(Message("file_too_large", template, limit=size_limits.FILE_BYTES // size_limits.MB))
    if not upload.data:
        Log(upload.name).stop(Message("file_empty", "The file is empty. Save or export it again."))
    return upload


def _from_disk(path: Path) -> Upload:
    """At most one byte past the limit is read, which is enough to refuse the file."""
    log = Log(str(path))
    try:
        if path.is_dir():
            log.stop(Message("is_a_folder", "This is a folder. Name the file inside it."))
        with path.open("rb") as file:
            return Upload(legible(path.name), file.read(size_limits.FILE_BYTES + 1))
    except FileNotFoundError:
        log.stop(Message("no_such_file", "There is no such file. Check the path."))
    except OSError as error:
        template = "The file cannot be opened ({error}). Close it in other programs and check the path."
        log.stop(Message("file_unreadable", template, error=error.strerror))
