"""Bytes to text, however the file was saved."""

import codecs
import re

from mcv.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and a note if its encoding had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head, note = data[:2000], None
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding: {encoding} is not a known text encoding") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the file is not valid {encoding} text ({error})") from None
        text = _as_western(data, error)
        note = "The file is not Unicode, so it was read as Windows-1252 (Western European). Check any accented names."
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("the file is not text")
    if not text.strip():
        raise InputError("the file is empty")
    return text, note


def decode_strictly(data: bytes) -> str:
    """For files that have nowhere to show a note: refuses text that does not look Western European either."""
    text, note = decode(data)
    if note and (odd := re.search(r"[^\x00-\x7f]{3}|\ufffd", text)):
        raise InputError(f"line {text.count(chr(10), 0, odd.start()) + 1}: is not Unicode text; save the file as UTF-8")
    return text


def _as_western(data: bytes, error: UnicodeError) -> str:
    as_unicode = data.decode(errors="replace")
    broken = as_unicode.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_unicode)) > 3 * broken:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: has a byte that is not UTF-8, unlike the rest of the file; retype it")
    return data.decode("cp1252", errors="replace")
