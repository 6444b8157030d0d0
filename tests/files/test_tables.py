import pytest

from recon.errors import InputError
from recon.files.tables import Row, read_table, write_csv
from tests.support import table_of

CLEAN = "name,altitude_km,aperture_m\nÅ,500,0.31\nB,512.5,1.125\n"


def values(tmp_path, content):
    path = tmp_path / "designs.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    rows = read_table(path, ["altitude_km", "aperture_m"])
    return [(row.text("name"), row.number("altitude_km"), row.number("aperture_m")) for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("0.31", '"0,31"').replace("512.5", '"512,5"').replace("1.125", '"1,125"'),
        CLEAN.replace(",", " , "),
        CLEAN.replace("512.5", "５１２．５"),  # noqa: RUF001
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("altitude_km", "Altitude (km)").replace("aperture_m", "APERTURE M"),
        "Designs by altitude_km\n\n# a note\n" + CLEAN.replace("\nB", "\n,,\n\n# another\nB"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, content):
    assert values(tmp_path, content) == [("Å", 500, 0.31), ("B", 512.5, 1.125)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("500", '"1,000"'),
            "line 2: altitude_km = 1,000 could be a decimal or thousands",
        ),
        (CLEAN.replace(",", ";").replace("0.31", "0,31").replace("512.5", "512"), "1.125 could be"),
        (CLEAN.replace("0.31", "0,31"), "line 2: 4 cells, but 3 named columns"),
        (CLEAN.replace(",1.125", ""), "line 3: 2 cells"),
        (CLEAN.replace("500", "nan"), "line 2: altitude_km = 'nan' is not a number"),
        (CLEAN.replace("500", "5_00"), "is not a number"),
        (CLEAN.replace("500", ""), "altitude_km is empty"),
        (CLEAN.replace("aperture_m", "aperture"), "aperture_m is missing"),
        (CLEAN.replace("name", "Altitude km"), "two columns are named altitude_km"),
        (CLEAN.replace("B", '"B'), "line 3"),
        ("1,2,3\n", "no header line"),
        ("", "no header line"),
        (b"PK\x03\x04\x00\x00\x00", "not a readable archive or .xlsx"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"designs\.csv.*{message}"):
        values(tmp_path, content)


def test_a_row_that_is_commented_out_is_skipped_aloud(tmp_path):
    with pytest.warns(UserWarning, match="line 2 is skipped"):
        rows = values(tmp_path, CLEAN.replace("Å", "#Å") + '# a note, with a "quote\n')
    assert rows == [("B", 512.5, 1.125)]


def test_a_guessed_code_page_is_named(tmp_path):
    with pytest.warns(UserWarning, match="read as Windows-1252, as in .*Ìîñêâà"):
        rows = values(tmp_path, CLEAN.replace("Å", "Москва").encode("cp1251"))
    assert [row[1:] for row in rows] == [(500, 0.31), (512.5, 1.125)]


@pytest.mark.parametrize("text", ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5"])
def test_thousands_that_can_be_nothing_else(text):
    assert Row("here", {"deaths": text}).number("deaths") == 1234567.5


@pytest.mark.parametrize(
    ("start", "advice"),
    [
        (b"7z\xbc\xaf", "unpack"),
        (b"SQLite format 3", "GeoPackage format"),
        (b"\xd0\xcf\x11\xe0", r"save it as \.xlsx"),
        (b"II*\0", "GeoTIFF format"),
    ],
)
def test_binary_files_are_told_apart(tmp_path, start, advice):
    with pytest.raises(InputError, match=advice):
        values(tmp_path, start + bytes(20))


def test_a_file_beyond_the_limits_is_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_table(tmp_path / "huge.csv", ["name"])
    monkeypatch.setattr("recon.files.tables.MAX_ROWS", 200_000)
    with pytest.raises(InputError, match="limit of 200,000"):
        values(tmp_path, CLEAN + "a,1,1\n" * 210_000)


def test_names_stay_text_in_a_spreadsheet_and_read_back(tmp_path):
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "plain", "'quoted", "-1.5", "-2e-05"]
    with (tmp_path / "out.csv").open("w") as file:
        write_csv([{"name": name, "=heading": -3.0} for name in names], file)
    written = table_of((tmp_path / "out.csv").read_text())
    assert [row["name"] for row in written] == [*(f"'{name}" for name in names[:5]), *names[5:]]
    assert written[0]["'=heading"] == "-3.0"
    rows = read_table(tmp_path / "out.csv", ["name"])
    assert [row.cells for row in rows] == [{"name": name, "=heading": "-3.0"} for name in names]


def test_a_first_table_is_not_skipped_as_the_title_of_a_wider_one(tmp_path):
    (tmp_path / "two.csv").write_text("a,b\n1,2\n\na,b,c\n3,4,5\n")
    with pytest.raises(InputError, match="line 1: a table starts here, and another"):
        read_table(tmp_path / "two.csv", ["a", "b", "c"])
