import datetime

import openpyxl
import pytest

import recon
from recon.errors import InputError
from recon.files.tables import read_table
from tests.support import ROOT, SCENARIO_1, SMALL, table_of

TABLE = [["Name", "Altitude (km)"], ["a", 500], ["b", 1.125]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def rows_of(tmp_path, book):
    book.save(tmp_path / "book.xlsx")
    return read_table(tmp_path / "book.xlsx", ["name", "altitude_km"])


def values(tmp_path, book):
    return [(row.text("name"), row.number("altitude_km")) for row in rows_of(tmp_path, book)]


def test_the_table_is_found_among_notes_titles_and_margins(tmp_path):
    shifted = [["My designs"], [], *([None, *row] for row in TABLE), [], [None, "c", "0,5"]]
    book = workbook(Notes=[["altitude_km", "Height"]], Data=shifted, Old=TABLE)
    book["Old"].sheet_state = "hidden"
    assert values(tmp_path, book) == [("a", 500), ("b", 1.125), ("c", 0.5)]


def test_two_sheets_with_a_table_are_refused(tmp_path):
    with pytest.raises(InputError, match="'First' and 'Second' both hold"):
        rows_of(tmp_path, workbook(First=TABLE, Second=TABLE))


def test_two_tables_on_a_sheet_are_refused(tmp_path):
    workbook(Data=[["a", "b"], [1, 2], [], ["a", "b", "c"], [3, 4, 5]]).save(tmp_path / "two.xlsx")
    with pytest.raises(InputError, match="row 1: a table starts here"):
        read_table(tmp_path / "two.xlsx", ["a", "b", "c"])


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    book = workbook(Data=TABLE)
    book["Data"].merge_cells("A2:A3")
    assert values(tmp_path, book) == [("a", 500), ("a", 1.125)]


def test_hidden_rows_are_read_aloud(tmp_path):
    book = workbook(Data=TABLE)
    book["Data"].row_dimensions[2].hidden = True
    with pytest.warns(UserWarning, match="1 hidden or filtered"):
        assert len(values(tmp_path, book)) == 2


@pytest.mark.parametrize("cell", ["=B2*2", "#DIV/0!", datetime.date(2024, 1, 15), True])
def test_a_cell_that_is_no_number_is_refused_by_its_row(tmp_path, cell):
    with pytest.raises(InputError, match=r"sheet 'Data', row 4: altitude_km = .* is not a number"):
        values(tmp_path, workbook(Data=[*TABLE, ["c", cell]]))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_walked(tmp_path):
    book = workbook(Data=TABLE)
    book["Data"]["XFD1048576"] = 1
    with pytest.raises(InputError, match="A1:XFD1048576 is above the limit"):
        rows_of(tmp_path, book)


@pytest.mark.filterwarnings("ignore:.*is ignored")
def test_designs_in_a_workbook_score_as_in_their_csv(tmp_path):
    path = ROOT / "jobs" / "legge2014" / "selected-designs.csv"
    rows = table_of(path.read_text())
    typed = [[float(c) if c[-1:].isdigit() else c or None for c in row.values()] for row in rows]
    workbook(Designs=[list(rows[0]), *typed]).save(tmp_path / "designs.xlsx")
    clean, saved = (
        [
            (row["performance"], row["cost_musd"])
            for row in recon.evaluate(SCENARIO_1, source, settings=SMALL)
        ]
        for source in (path, tmp_path / "designs.xlsx")
    )
    assert saved == clean
    assert len(clean) == 3
