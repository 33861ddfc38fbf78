"""Bytes to text, however the file was saved."""

import codecs

from mcv.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ASSUMED_CODE_PAGE = "cp1252"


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
        text = data.decode(ASSUMED_CODE_PAGE, errors="replace")
        note = "The file is not Unicode, so it was read as Windows-1252 (Western European). Check any accented names."
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError("the file is not text")
    if not text.strip():
        raise InputError("the file is empty")
    return text, note
