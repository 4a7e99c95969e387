"""ZIP files, which may be a workbook, a zipped case, or something else."""

import io
import zipfile
from pathlib import PurePosixPath

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.source import Upload, legible
from tfp_core.io.log import Log
from tfp_core.words import Message

ZIP = b"PK\x03\x04"
_UTF8_NAMES = 0x800
_MOST_MEMBERS = 200
_KINDS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods", "[Content_Types].xml": "document"}


def kind_of(data: bytes) -> str | None:
    """One of the values of _KINDS or "archive". None if it is no ZIP file that can be opened."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = {name.replace("\\", "/") for name in archive.namelist()}
        kind = next((kind for part, kind in _KINDS.items() if part in names), "archive")
        if kind == "ods" and "mimetype" in names:
            with archive.open("mimetype") as stream:
                return kind if b"spreadsheet" in stream.read(100) else "document"
    except Exception:  # Damaged bytes fail in many ways.
        return None
    return "document" if any(name.endswith(".iwa") for name in names) else kind


def with_forward_slashes(archive: zipfile.ZipFile) -> bytes:
    """A copy of a workbook whose writer named its parts with backslashes, as Windows names its files."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for member in archive.infolist():
            copy.writestr(member.orig_filename.replace("\\", "/"), archive.read(member))
    return buffer.getvalue()


def unpacked(upload: Upload) -> list[Upload]:
    """The files of an archive, from whichever folder in it."""
    log, archive = Log(upload.name), zipfile.ZipFile(io.BytesIO(upload.data))
    members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
    if len(members) > _MOST_MEMBERS or sum(m.file_size for m in members) > size_limits.FILE_BYTES:
        template = "The archive holds over {files:,} files or {limit:,} MB. Unpack it, and open the case's folder."
        limit = size_limits.FILE_BYTES // size_limits.MB
        log.stop(Message("archive_too_large", template, files=_MOST_MEMBERS, limit=limit))
    try:
        return [Upload(_name(member), archive.read(member)) for member in members]
    except Exception:  # As above, and a password is a RuntimeError.
        template = "The archive is damaged or has a password. Unpack it, and open the folder."
        log.stop(Message("archive_damaged", template))


def _name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES:
        name = legible(name.encode("cp437", "replace").decode("utf-8", "surrogateescape"))
    return PurePosixPath(name.replace("\\", "/")).name
