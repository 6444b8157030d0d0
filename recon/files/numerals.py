"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

MAYBE_THOUSANDS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_MAYBE_THOUSANDS = re.compile(MAYBE_THOUSANDS)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
# The full-width forms of ASCII, the ideographic space, and the minus sign.
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20, 0x2212: 0x2D}


class AmbiguousDecimalMark(ValueError):
    """A point or a comma could be either the decimal mark or a thousands separator."""


def plain_digits(text: str) -> str:
    """Return text with the digits of any script, and full-width signs, converted to ASCII."""
    if text.isascii():
        return text
    return re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), text.translate(_NARROW))


def is_numeral(cell: Any) -> bool:
    """Return whether a cell is a string that holds a number."""
    return isinstance(cell, str) and bool(_NUMBER.fullmatch(cell.strip()))


def unambiguous_text(number: float) -> str:
    """Write a number so that its decimals cannot be taken for thousands."""
    text = str(number)
    return f"{text}0" if _MAYBE_THOUSANDS.fullmatch(text) else text


def parse_number(text: str, decimal_marks: str = ".", thousands_mark: str = "") -> float:
    """Return a finite number. `decimal_marks` are those that its file is known to use."""
    plain = plain_digits(text)
    if _MAYBE_THOUSANDS.fullmatch(plain):
        if plain[-4] == thousands_mark:
            plain = plain.replace(thousands_mark, "")
        elif plain[-4] != decimal_marks:
            raise AmbiguousDecimalMark(f"{text} could be a decimal or thousands")
    elif grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped[1], "")
    number = float(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else math.nan
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is not a number")
    return number


def decimal_marks_of(cells: Iterable[Any]) -> str:
    """Return the decimal marks of those numbers in which they cannot separate thousands."""
    texts = [cell for cell in cells if isinstance(cell, str)]

    def is_sure(text: str) -> bool:
        return is_numeral(text) and not _MAYBE_THOUSANDS.fullmatch(text.strip())

    return "".join(mark for mark in ",." if any(is_sure(text) for text in texts if mark in text))
