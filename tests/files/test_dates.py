from datetime import UTC, datetime

import pytest

from recon.errors import InputError
from recon.files.columns.dates import read_timestamps
from recon.files.dates import parse_utc
from tests.files.support import table_with

MOMENT = datetime(2024, 3, 20, 14, 30, tzinfo=UTC)


def parse_column(texts, **options):
    table = table_with(date=texts)
    times_s = table.checked(read_timestamps(table, ["date"], **options).parsed, "date")
    return [datetime.fromtimestamp(time_s, UTC) for time_s in times_s]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-20T14:30:00.000Z", "2024-03-20 14:30", "2024-03-20 14:30:00 UTC"),
        *("2024-03-20T23:30+09:00", "2024-080T14:30:00", "20240320T143000"),
    ],
)
def test_iso_8601(text):
    assert parse_utc(text) == MOMENT
    assert parse_column([text]) == [MOMENT]


@pytest.mark.parametrize("text", ["2024", "45371", "2024-02-30", "2023-366", "03/04/2024", ""])
def test_what_is_no_whole_date_is_refused(text):
    with pytest.raises(ValueError, match="not a date"):
        parse_utc(text)


@pytest.mark.parametrize(
    "text",
    [
        *("20/03/2024 14:30", "3/20/2024 2:30 PM", "20.03.2024 14:30:00", "2024/03/20 14:30"),
        *("20-Mar-2024 14:30", "March 20, 2024, 15:30 +01:00"),
        *("Wed, 20 Mar 2024 14:30:00 GMT", "Wednesday, March 20, 2024 2:30 pm"),
        *("2024年3月20日 14:30", "２０２４／０３／２０　１４：３０"),  # noqa: RUF001
    ],
)
def test_local_forms(text):
    assert parse_column([text]) == [MOMENT]


def test_one_date_decides_the_order_for_its_column():
    assert [day.month for day in parse_column(["01/02/2024", "13/02/2024"])] == [2, 2]
    assert [day.month for day in parse_column(["01/02/2024", "02/13/2024"])] == [1, 2]
    assert parse_column(["01.02.2024"])[0].month == 2


def test_rows_that_are_left_out_still_decide_the_order():
    table = table_with(date=["01/02/2024", "13/02/2024"]).only(slice(1))
    [time_s] = read_timestamps(table, ["date"]).parsed.values
    assert datetime.fromtimestamp(time_s, UTC).month == 2


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["01/01/2024", "01/02/2024"], "day or the month first"),
        (["13/02/2024", "02/13/2024"], "not in the form of most others"),
        (["2024-01-01", "20/03/24"], "not a date"),
        (["2024-01-01T10:00", "2024-02-30T10:00"], "not a date"),
        (["2024-01-01", "2024-01-02 25:00"], "not a date"),
        (["2024-01-01", "45371"], "not a date"),
    ],
)
def test_an_unclear_column_is_refused_at_its_row(texts, cause):
    with pytest.raises(InputError, match=f"row 2: .*{cause}"):
        parse_column(texts)


# A spreadsheet shows 45371.6041666667 as 2024-03-20 14:30, and `date -u -d @1710945000` agrees.
@pytest.mark.parametrize(
    ("text", "form"),
    [
        *(("45371.6041666667", None), ("45371,6041666667", None), ("1710945000", None)),
        *(("1710945000000", None), ("43909.6041666667", "serial_1904"), ("1.710945E+09", "unix")),
        *(("20/03/2024 14:30", "%d/%m/%Y"), ("202403201430", "%Y%m%d%H%M")),
        *(("2024080 14:30", "%Y%j"), ("2024-03-20T14:30", "%d/%m/%Y")),
    ],
)
def test_a_named_column_may_count_or_have_a_form_of_its_own(text, form):
    assert parse_column([text], form=form, numeric=True) == [MOMENT]


@pytest.mark.parametrize("text", ["2024", "2024.22", "80", "60389", "202403", "2024032014", "1e30"])
def test_numbers_that_may_be_something_else_are_not_counted(text):
    with pytest.raises(InputError, match="not a date"):
        parse_column([text], numeric=True)


@pytest.mark.parametrize(
    "texts", [["44269", "2019"], ["44269", "0"], ["44269", "-9999"], ["2020060118", "2021090124"]]
)
def test_one_cell_does_not_make_counts_of_the_others(texts):
    with pytest.raises(InputError, match="not a date"):
        parse_column(texts, numeric=True)


def test_a_column_that_proves_another_form_keeps_it():
    with pytest.warns(UserWarning, match="not in the form %d/%m/%Y"):
        days = parse_column(["12/25/2020", "05/06/2021"], form="%d/%m/%Y")
    assert [day.month for day in days] == [12, 5]


def test_years_of_two_digits_are_read_aloud():
    with pytest.warns(UserWarning, match="1969 to 2068"):
        assert parse_column(["20-MAR-24 14:30:00"], form="%d-%b-%y") == [MOMENT]
