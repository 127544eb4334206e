"""Decoding and cleaning up text, in whichever encoding a program saved it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
# These characters appear when text is pasted from a web page, a PDF or a word processor.
_TYPESET = {
    **dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\u2010\u2011\u2013\u2212", "-"),
}
_WEB_PAGE = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<(!doctype|html|head|body|!--)", re.IGNORECASE)


def xml_characters(text: str) -> str:
    """Replace each character that XML does not allow with U+FFFD."""
    return _NOT_XML.sub("\ufffd", text)


def as_typed(text: str, verbatim: str) -> str:
    """Normalise line ends. Outside matches of `verbatim`, also normalise spaces and minus signs."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii() or not re.search(f"[{''.join(_TYPESET)}]", text):
        return text
    pieces = f"{verbatim}|[{''.join(_TYPESET)}]"
    return re.sub(pieces, lambda found: _TYPESET.get(found[0], found[0]), text)


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def is_web_page(data: bytes) -> bool:
    return bool(_WEB_PAGE.match(data[:1000].removeprefix(codecs.BOM_UTF8)))


def decode(path: Path, data: bytes, encoding: str | None, notes: list[Message]) -> str:
    """Return a file's text. Use its byte-order mark if any, then `encoding`, then a guess."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data[:2000])
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise WorkbenchError(
            f"{path}: {chosen!r} is not an encoding. Try utf-8, utf-16, cp1252 or cp1250."
        ) from None
    except UnicodeError as error:
        if chosen:
            line = _line_after(data[: getattr(error, "start", 0)].decode(chosen, "replace"))
            raise WorkbenchError(
                f"{path}, line {line}: this is not {chosen} text. Save it again as UTF-8, or "
                "name its encoding with --encoding."
            ) from None
        text = _western(path, data, notes)
    if encoding and not marked and not data.isascii() and is_utf8(data) and text != data.decode():
        notes.append(message("encoding_doubtful", encoding=encoding).at(path))
    # Some old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROL.findall(text, 0, 1000)) > min(len(text), 1000) / 25:
        raise NotAModel(
            f"{path}: this is not a kind of file that can be read. Save the model as CSV, xlsx, "
            "TOML, JSON or an R file."
        )
    return text


def _line_after(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n") + 1


def _wide_encoding(start: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark, from the zero byte in each ASCII character."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(path: Path, data: bytes, notes: list[Message]) -> str:
    # Only the invalid bytes are converted, because rows pasted from another file may be UTF-8.
    text = data.decode("utf-8", "surrogateescape")
    at = next(_STRAY_BYTE.finditer(text)).start()
    text = text.translate(_WINDOWS_1252)
    line = _line_after(text[:at])
    sample = quoted(text[max(at - 8, 0) : at + 8])
    notes.append(message("encoding_guessed", sample=sample).at(f"{path}, line {line}"))
    return text
