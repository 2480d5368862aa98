"""Text files in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path
from typing import TextIO

_HEAD_BYTES = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WINDOWS = "cp1252"


def encoding_of(head: bytes) -> str:
    """By the byte-order mark, else UTF-16 by its zeros, UTF-8 if valid, or else a Windows code page."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > 0.4 * len(head) and min(even_zeros, odd_zeros) < 0.02 * len(head):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    # One stray byte does not outweigh the letters that are valid UTF-8.
    if text.isascii() or 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    # Western words never hold three accented letters in a row; Cyrillic ones are made of them.
    return "cp1251" if re.search(rb"[\xc0-\xff]{3}", head) else WINDOWS


def open_text(path: Path) -> TextIO:
    """The file as text, with every kind of line end turned into a newline."""
    with path.open("rb") as file:
        encoding = encoding_of(file.read(_HEAD_BYTES))
    return path.open(encoding=encoding, errors="replace")


def decode(content: bytes) -> str:
    """A short text field of a binary file."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode(WINDOWS, "replace")


def is_text(head: bytes) -> bool:
    text = head.decode(encoding_of(head), "replace").rstrip("\0\x1a")
    controls = sum(letter < " " and letter not in "\t\n\r\f" for letter in text)
    return controls <= 0.002 * len(text)
