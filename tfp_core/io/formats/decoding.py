"""Finding the encoding of a text file."""

import codecs
import re
from collections.abc import Callable, Collection
from itertools import islice
from typing import NamedTuple, NoReturn

from tfp_core.io.log import Log
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase, listed

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_LINE_END = re.compile(rb"[\r\n]")
_WORD = re.compile(r"[^\W\d_]+")
# Code pages that are taken only where they show more of the known names than the usual ones do.
_BY_NAMES_ALONE = ("cp1250", "cp1254", "cp1257", "cp1253", "cp1256", "cp866", "koi8-r", "cp852", "cp850", "big5")
_PUNCTUATION = set("\u00a0–—‘’“”«»…№°±×·•€→")


def to_utf8(data: bytes, encoding: str | None, known: Collection[str], log: Log) -> bytes:
    """The file as UTF-8. `known` holds folded words that it may contain, which tell the code pages apart."""
    chosen = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if chosen is None and encoding is not None:
        # One answer serves a whole folder, in which other files may plainly be UTF-8.
        sample = _sample(data)
        plainly_utf8 = _recognised(_decoded(sample, "utf-8"), known) > _recognised(_decoded(sample, encoding), known)
        chosen = "utf-8" if plainly_utf8 else encoding
    chosen = chosen or _unmarked_utf16(data) or _guess(data, known, log)
    try:
        text = data if chosen == "utf-8" and data.isascii() else data.decode(chosen).encode()
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        template = "This row is not valid {encoding} text. Retype it, or save the file again as CSV UTF-8."
        log.stop(Message("invalid_text", template, encoding=chosen), row)
    log.note(Message("encoding", "Encoding: {encoding}.", encoding=chosen))
    return text.removeprefix(codecs.BOM_UTF8)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _sample(data: bytes) -> bytes:
    """The first lines that hold more than ASCII, wherever in the file they are."""
    lines: list[bytes] = []
    end = 0
    while len(lines) < 300 and not data.isascii() and (found := _HIGH_BYTE.search(data, end)):
        before = data[max(end, found.start() - 200) : found.start()]
        stop = _LINE_END.search(data, found.start(), found.start() + 50_000)
        end = stop.start() if stop else min(len(data), found.start() + 50_000)
        lines.append(_LINE_END.split(before)[-1] + data[found.start() : end])
        if sum(map(len, lines)) > 50_000:
            break
    return b"\n".join(lines)


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def _cells(text: str) -> list[str]:
    return list(dict.fromkeys(cell.strip() for cell in re.split(r'[\n\t,;|"]', text) if not cell.isascii()))


def _recognised(text: str, known: Collection[str]) -> int:
    pieces = {fold(piece) for cell in _cells(text) for piece in (cell, *re.split(r"[\\/(（]", cell))}
    return sum(len(piece) for piece in pieces if piece in known and not piece.isascii())


def _guess(data: bytes, known: Collection[str], log: Log) -> str:
    """The encoding that shows the most known words, or else UTF-8, or else the only one whose letters look right."""
    if data.isascii():
        return "utf-8"
    sample, texts = _sample(data), dict[str, str]()
    for name in ("utf-8", *_CODE_PAGES):
        if (text := _decoded(sample, name)) and text not in texts.values():
            texts[name] = text
    scores = {name: _recognised(text, known) for name, text in texts.items()}
    further = {name: _recognised(_decoded(sample, name), known) for name in _BY_NAMES_ALONE}
    if max(further.values()) > max(scores.values(), default=0):
        return max(further, key=further.__getitem__)
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) == 1 and scores[best[0]]:
        return best[0]
    if "utf-8" in texts or _is_nearly_utf8(sample):
        return "utf-8"
    likely = {name: texts[name] for name in best if _CODE_PAGES[name].looks_right(texts[name])}
    if len(likely) != 1:
        _ask(data, sample, likely | texts, log)
    _warn_of_guess(*next(iter(likely.items())), log)
    return next(iter(likely))


def _is_nearly_utf8(sample: bytes) -> bool:
    """UTF-8 with a stray byte is still UTF-8, and decoding it names the row."""
    text = sample.decode("utf-8", "replace")
    return sum(not letter.isascii() for letter in text) > 3 * text.count("\ufffd")


def _warn_of_guess(encoding: str, text: str, log: Log) -> None:
    if words := [cell[:40] for cell in _cells(text) if len("".join(_WORD.findall(cell))) > 1]:
        template = (
            "The file names no encoding and was read as {encoding} ({language}). Check that this reads right, "
            "or choose the encoding: {words}."
        )
        language = _CODE_PAGES[encoding].language
        log.warn(Message("encoding_guessed", template, encoding=encoding, language=language, words=listed(words, 3)))


def _ask(data: bytes, sample: bytes, texts: dict[str, str], log: Log) -> NoReturn:
    """Offer each possible encoding with a few words as it reads them.

    A statistical detector is unreliable on a handful of names, so it only adds to what the planner is offered.
    """
    from charset_normalizer import from_bytes

    for found in islice(from_bytes(sample), 3):
        if not found.encoding.startswith("utf") and str(found) not in texts.values():
            texts.setdefault(found.encoding, str(found))
    if not texts or b"\0" in sample:
        log.stop(Message("not_text", "This is not a table of text. Save it as CSV UTF-8 or as a workbook (.xlsx)."))
    choices = {}
    for name, text in texts.items():
        language = _CODE_PAGES[name].language if name in _CODE_PAGES else name
        choices[name] = Phrase("{language}: {words}", language=language, words=listed(c[:30] for c in _cells(text)[:3]))
    template = "The file is not UTF-8, and its encoding cannot be told. Choose one ({names}), or save it as CSV UTF-8."
    first = _HIGH_BYTE.search(data)
    row = data.count(b"\n", 0, first.start() if first else 0) + 1
    log.ask(Message("encoding_unclear", template, names=listed(choices)), "encoding", choices, row)


def _alphabetic(word_is_right: Callable[[list[str]], bool]) -> Callable[[str], bool]:
    def looks_right(text: str) -> bool:
        words = [word for word in _WORD.findall(text) if not word.isascii()]
        symbols = {letter for letter in text if not letter.isascii() and not letter.isalpha()}
        cased = all(word.islower() or word.isupper() or word.istitle() for word in words)
        return symbols <= _PUNCTUATION and cased and (not words or word_is_right(words))

    return looks_right


def _made_of(pattern: str, common: str) -> Callable[[str], bool]:
    """A test that a text has only one script's letters, all of them in its everyday character set."""
    letters = re.compile(rf"[\x00-\x7f\u00b7\u00d7\u2010-\u2192\u3000-\u301f\uff01-\uff5e{pattern}]*")
    return lambda text: bool(letters.fullmatch(text)) and text.encode(common, "ignore").decode(common) == text


def _latin(words: list[str]) -> bool:
    letters = "".join(words)
    return sum(map(str.isascii, letters)) >= len(letters) / 2


def _korean(text: str) -> bool:
    # EUC-KR spells a syllable outside its everyday set with eight bytes, where cp949 takes two.
    return _made_of("\uac00-\ud7a3", "euc_kr")(text) and text.encode("euc_kr") == text.encode("cp949")


def _chinese(text: str) -> bool:
    # GBK's dash and middle dot are other characters in Python's GB 2312.
    text = text.replace("—", "").replace("·", "")
    if not _made_of("\u4e00-\u9fff", "gb2312")(text):
        return False
    # Lower-case Cyrillic reads as GB 2312's second level, whose characters are rare.
    firsts = [letter.encode("gb2312")[0] for letter in text if not letter.isascii()]
    return sum(first >= 0xD8 for first in firsts) <= len(firsts) / 3


def _cyrillic(words: list[str]) -> bool:
    return all(re.fullmatch("[а-яёіїєґ]+", word.lower()) for word in words)


def _japanese(text: str) -> bool:
    return bool(re.search("[\u3041-\u30ff]", text)) and not re.search("[\ue000-\uf8ff｡-ﾟ]", text)


class _CodePage(NamedTuple):
    language: Phrase
    looks_right: Callable[[str], bool]


_CODE_PAGES = {
    "gb18030": _CodePage(Phrase("Chinese"), _chinese),
    "cp1251": _CodePage(Phrase("Cyrillic"), _alphabetic(_cyrillic)),
    "cp1252": _CodePage(Phrase("Western European"), _alphabetic(_latin)),
    "cp932": _CodePage(Phrase("Japanese"), _japanese),
    "cp949": _CodePage(Phrase("Korean"), _korean),
}
