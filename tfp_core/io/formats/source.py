"""Where bytes come from: a path or an upload."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from tfp_core.io.formats import size_limits
from tfp_core.model.errors import Fault, InputError


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes = field(repr=False)


Source = str | os.PathLike | Upload


def fetch(source: Source) -> Upload:
    """The bytes of a source, if they are within the limit."""
    upload = source if isinstance(source, Upload) else _from_disk(Path(source))
    if len(upload.data) > size_limits.FILE_BYTES:
        raise _too_large(upload.name)
    if not upload.data:
        raise InputError(Fault("The file is empty. Save or export it again.", file=upload.name))
    return upload


def _from_disk(path: Path) -> Upload:
    try:
        if path.is_dir():
            raise InputError(Fault("This is a folder. Name the file inside it.", file=str(path)))
        if path.stat().st_size > size_limits.FILE_BYTES:
            raise _too_large(path.name)
        with path.open("rb") as file:
            # A pipe has no size, so the read has its own bound.
            return Upload(path.name, file.read(size_limits.FILE_BYTES + 1))
    except FileNotFoundError:
        raise InputError(Fault("There is no such file. Check the path.", file=str(path))) from None
    except OSError as error:
        message = f"The file cannot be opened ({error.strerror}). Close it in other programs and check the path."
        raise InputError(Fault(message, file=str(path))) from None


def _too_large(name: str) -> InputError:
    message = (
        f"The file is over the limit of {size_limits.FILE_BYTES // size_limits.MB} MB. Export fewer rows or columns."
    )
    return InputError(Fault(message, file=name))
