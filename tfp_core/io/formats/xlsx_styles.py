"""What the lettering of an .xlsx file says about its cells, which calamine does not report."""

import re
import zipfile
from xml.etree import ElementTree

from tfp_core.io.formats.marks import with_raised_marks

_STRING = re.compile(rb"<(?:\w+:)?si(?:/>|>(.*?)</(?:\w+:)?si>)", re.DOTALL)
_RUN = re.compile(rb"<(?:\w+:)?r>(.*?)<(?:\w+:)?t\b[^>]*>([^<]*)", re.DOTALL)
RAISED = b'"superscript"'


def struck_styles(archive: zipfile.ZipFile) -> list[int]:
    """The numbers of the cell styles whose letters are struck through."""
    if b"strike" not in (styles := _part(archive, "xl/styles.xml")):
        return []
    root = ElementTree.fromstring(styles)
    strikes = [font.find("{*}strike") for font in root.iterfind("{*}fonts/{*}font")]
    fonts = {str(i) for i, mark in enumerate(strikes) if mark is not None and mark.get("val") not in ("0", "false")}
    return [i for i, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts]


def footnoted_strings(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """By their places among the shared strings, the numbers that have a raised mark."""
    if RAISED not in (strings := _part(archive, "xl/sharedStrings.xml")):
        return {}
    texts = (footnoted(string[1] or b"") for string in _STRING.finditer(strings))
    return {b"%d" % place: text for place, text in enumerate(texts) if text}


def footnoted(xml: bytes) -> str | None:
    """A string's text, if it is a number with a raised mark."""
    runs = (
        [(RAISED in look, text.decode(errors="replace")) for look, text in _RUN.findall(xml)] if RAISED in xml else []
    )
    return with_raised_marks(runs)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""
