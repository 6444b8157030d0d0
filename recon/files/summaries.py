"""Summary rows, such as a spreadsheet's totals. A sum of coordinates could pass for a place."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from recon.errors import warn

MAX_SUMMARY_ROWS = 5
_WORDS = (
    *("totals?", "grand total", "total general", "total général", "subtotal", "sum", "average"),
    *("mean", "summe", "gesamt", "gesamtergebnis", "mittelwert", "somme", "moyenne", "suma"),
    *("totale", "totaal", "toplam", "итого", "合計", "合计", "总计", "総計"),
)
# Such as `Total`, `TOTAL:` and `Total: 25 events`.
SUMMARY = rf"(?i:({'|'.join(_WORDS)})(:.*| \(\d.*)?)"
_SUMMARY = re.compile(SUMMARY)
# A row that is cut short, or has other delimiters than the header.
_BROKEN_ROW = re.compile(r"[\s+-]*\d|.*[,;\t|]\s*-?\d[\d.,]*[,;\t|]")
_TOTAL_OF = re.compile(r"(totals?|sum of|average|number of)\s", re.IGNORECASE)


def is_summary(cell: Any) -> bool:
    """Return whether a cell could be the label of a summary row, such as `Total`."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell.strip()))


def is_closing_summary(row: Sequence[str], sample: Mapping[str, Sequence[str]], place: str) -> bool:
    """Return whether a table's last row is a summary to leave out. Warn if it looks like one."""
    if not (label := _summary_label(row, sample)):
        return False
    if not _is_labelled_in_front(row, label):
        warn(f"{place}: the closing row is read like the others, although it says {label!r}")
        return False
    warn(f"{place}: the closing row {label!r} is left out, as a summary")
    return True


def _summary_label(row: Sequence[str], sample: Mapping[str, Sequence[str]]) -> str | None:
    """Return a row's first summary label, unless the top rows have it as an ordinary value."""
    columns = zip(row, sample.values(), strict=False)
    labels = (cell for cell, top in columns if cell not in top)
    return next((c for c in labels if is_summary(c) or (c == row[0] and _TOTAL_OF.match(c))), None)


def _is_labelled_in_front(row: Sequence[str], label: str) -> bool:
    """Return whether at most the first cell, a row number, is filled before a label.

    Further right, a word such as `total` may be an ordinary value, as in a column `damage`.
    """
    return not any(row[1 : row.index(label)])


def is_note(cells: Sequence[Any]) -> bool:
    """Return whether a line is one text, such as a table's source."""
    return len(cells) == 1 and not _BROKEN_ROW.match(str(cells[0]))
