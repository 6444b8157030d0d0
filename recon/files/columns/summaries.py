"""Rows in which a spreadsheet sums up the others. A sum of coordinates can pass for a place."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_WORDS = (
    *("totals?", "grand total", "total general", "total général", "subtotal", "sum", "average"),
    *("mean", "summe", "gesamt", "gesamtergebnis", "mittelwert", "somme", "moyenne", "suma"),
    *("totale", "totaal", "toplam", "итого", "合計", "合计", "总计", "総計"),
)
# Such as `Total`, `TOTAL:` and `Total: 25 events`.
SUMMARY = rf"(?i:({'|'.join(_WORDS)})(:.*| \(\d.*)?)"
_SUMMARY = re.compile(SUMMARY)


def is_summary(cell: Any) -> bool:
    """Return whether a cell could be the label of such a row."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell.strip()))


def summary_label(row: Sequence[str], sample: Mapping[str, Sequence[str]]) -> str | None:
    """Return a closing row's label, unless the rows at the top have it as an ordinary value."""
    columns = zip(row, sample.values(), strict=False)
    return next((cell for cell, top in columns if is_summary(cell) and cell not in top), None)
