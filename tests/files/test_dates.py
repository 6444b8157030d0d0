from datetime import UTC, datetime

import pytest

from recon.files.dates import DateError, parse_column, parse_utc

MOMENT = datetime(2024, 3, 20, 14, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-20T14:30:00.000Z", "2024-03-20 14:30", "2024-03-20 14:30:00 UTC"),
        *("2024-03-20T23:30+09:00", "2024-080T14:30:00", "20240320T143000"),
    ],
)
def test_iso_8601(text):
    assert parse_utc(text) == MOMENT


@pytest.mark.parametrize("text", ["2024", "45371", "2024-02-30", "2023-366", "03/04/2024", ""])
def test_what_is_no_whole_date_is_refused(text):
    with pytest.raises(ValueError, match="not a date"):
        parse_utc(text)


@pytest.mark.parametrize(
    "text",
    [
        *("20/03/2024 14:30", "3/20/2024 2:30 PM", "20.03.2024 14:30:00", "2024/03/20 14:30"),
        *("20-Mar-2024 14:30", "March 20, 2024, 15:30 +01:00"),
    ],
)
def test_local_forms(text):
    assert parse_column([text]) == [MOMENT]


def test_one_date_decides_the_order_for_its_column():
    assert [day.month for day in parse_column(["01/02/2024", "13/02/2024"])] == [2, 2]
    assert [day.month for day in parse_column(["01/02/2024", "02/13/2024"])] == [1, 2]
    assert parse_column(["01.02.2024"])[0].month == 2


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["01/01/2024", "01/02/2024"], "day or the month first"),
        (["13/02/2024", "02/13/2024"], "not in the form of those above"),
        (["2024-01-01", "20/03/24"], "not a date"),
    ],
)
def test_an_unclear_column_is_refused_at_its_row(texts, cause):
    with pytest.raises(DateError, match=cause) as caught:
        parse_column(texts)
    assert caught.value.index == 1
