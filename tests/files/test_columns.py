"""Reading by column and by block gives what reading the whole file by row gives."""

import warnings
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from recon.files import archives, sheets
from recon.files.columns import reader
from recon.files.columns.cells import parse_cells, plain_numbers
from recon.files.columns.read_log import ReadLog
from recon.files.numerals import parse_number
from recon.files.tables import read_table
from tests.files.support import table_with

_CELLS = st.sampled_from(
    [
        *["1", "é", "x y", " 2 ", ""] * 6,
        '"a{0}b"',
        ' "a{0}b"',
        '"a""b"',
        '"a\n#b"',
        '5"',
        "'-1",
        "#",
    ]
)
_LINES = st.one_of(
    *[st.lists(_CELLS, min_size=3, max_size=3).map("{0}".join)] * 9,
    st.sampled_from(["", "{0}{0}", " {0} {0}", "# note", "a{0}b{0}c", "1{0}2{0}3{0}"]),
)


def by_column(path, block_bytes):
    with (
        mock.patch.object(archives, "BLOCK_BYTES", block_bytes),
        mock.patch.object(sheets, "_MAX_TITLE_LINES", 1),
        mock.patch.object(sheets, "_LOOK_AHEAD_LINES", 2),
    ):
        table = reader.read_columns(path, lambda cells: len({*"abc"} & {*cells}), set, ReadLog(""))
    return [(table.place(k), [table.text(h, k) for h in "abc"]) for k in range(len(table))]


def by_row(path):
    return [(row.place, [row.text(h) for h in "abc"]) for row in read_table(path, "abc")]


def outcome(read, *arguments):
    with warnings.catch_warnings(action="ignore"):
        try:
            return read(*arguments)
        except InputError as error:
            return str(error)


@settings(max_examples=300)
@given(
    st.lists(_LINES, max_size=30),
    st.sampled_from([[], [], ["1{0}2"], ["1{0}2{0}3{0}4"]]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.integers(8, 60),
)
def test_blocks_and_arrow_change_nothing(tmp_path, lines, fault, delimiter, end, encoding, size):
    text = "\n".join(["a{0}b{0}c", "1{0}2{0}3", *lines, *fault]).format(delimiter)
    (path := tmp_path / "table.csv").write_bytes(text.replace("\n", end).encode(encoding))
    assert outcome(by_column, path, size) == outcome(by_row, path)


@pytest.mark.parametrize("row", ["1,2,3", '1,"two, 2",3', "1, 2 ,3,,"])
def test_ordinary_rows_do_go_to_arrow(tmp_path, row):
    (path := tmp_path / "table.csv").write_text("a,b,c\n" + f"{row}\n" * 1000)
    with mock.patch.object(reader, "checked_rows", wraps=reader.checked_rows) as by_hand:
        assert len(by_column(path, 100)) == 1000
    assert by_hand.call_count == 1


@given(st.lists(st.text("0123456789.,eE+-_ xinfa", max_size=6), min_size=1, max_size=3))
def test_numbers_read_at_once_are_those_read_one_by_one(texts):
    def parse(text):
        return parse_number(text, "," if "," in text else ".")

    cells = table_with(a=texts).cells("a")
    quick, slow = parse_cells(cells, parse, plain_numbers(cells)), parse_cells(cells, parse)
    assert str(quick) == str(slow)
