"""`where`: its language, and what it makes of cells."""

import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import InputError
from recon.files.columns.filters import rows_meeting
from recon.files.conditions import parse_condition, spell_column, spell_text
from tests.files.support import table_with

TABLE = table_with(
    **{
        "mag": ["4.5", "6", "", "7,25", "６.５"],  # noqa: RUF001
        "depth": ["10", "5", "3", "NA", "600"],
        "type": ["earthquake", "earthquake", "quarry blast", "Earthquake", 'a "big" one'],
        "basin": ["NA", "EP", "NA", "", "WP"],
        "time": ["1/20/2020 0:00", "12/31/2020 14:00", "1/1/2021 0:00", "", "3/4/2019 9:30"],
        "serial": ["43850", "44196.5", "44197", "", "43528"],
        "Damage ($Mil)": ["1", "", "1 200", "3", "4"],
        "lat": ["20.0N", "5S", "-3", "91", ""],
        "felt": ["TRUE", "false", "", "True", "FALSE"],
    }
)


def chosen(text, table=TABLE):
    return rows_meeting(table, parse_condition(text), "where").nonzero()[0].tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('mag >= 6 and type == "earthquake"', [1]),
        ("MAG>=6 AND Type='earthquake'", [1]),
        ("(mag ≥ 6) & (type == “earthquake”)", [1]),
        ("mag < 5 or mag > 7 and depth > 0", [0]),
        ("not mag < 6", [1, 2, 3, 4]),
        ("mag != 6", [0, 2, 3, 4]),
        ('mag == ""', [2]),
        ('depth == ""', [3]),
        ('basin == ""', [3]),
        ("5 < mag <= 6.5", [1, 4]),
        ("mag > depth", [1]),
        ('basin == "NA"', [0, 2]),
        ('basin in ["NA", "WP",]', [0, 2, 4]),
        ("depth not in (10, 5e0)", [2, 3, 4]),
        ("depth in (5)", [1]),
        ('type contains "QUAKE"', [0, 1, 3]),
        ('type == "a ""big"" one"', [4]),
        ("`Damage ($Mil)` > 1000", [2]),
        ("damage_mil > 1000", [2]),
        ("2020-01-01 <= time <= 2020-12-31", [0, 1]),
        ('time == "2020-12-31"', [1]),
        ("time > 2020-12-31T14:00", [2]),
        ("time >= 2020-12-31T23:00+09:00", [1, 2]),
        ("serial <= 2020-12-31", [0, 1, 4]),
        ("-90 <= lat < 0", [1, 2]),
        ("felt == true", [0, 3]),
    ],
)
def test_rows_that_meet_a_condition(text, rows):
    assert chosen(text) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("magg > 5", "no column magg .*the nearest is mag"),
        ("type == earthquake", "no column earthquake .*text needs quotes"),
        ("type == quarry blast", "not expect 'blast' at character 16; put text in quotes"),
        ('type == "quarry', "it is not closed"),
        ("mag", "expected a comparison"),
        ("mag >= 6,5", "write decimals with a point"),
        ("(mag > 1", "closing bracket"),
        ("mag >", "did not expect the end"),
        ("mag in 5", "needs a list"),
        ("mag in []", "needs a list"),
        ("type contains 5", "a text in quotes"),
        ("type contains not 'a'", "a text in quotes"),
        ("mag(1) > 2", "expected a comparison of a column"),
        ("not " * 60 + "mag > 1", "nested more than"),
        ("not " * 9999 + "mag > 1", "nested more than"),
        ("1 < 2", "needs a column"),
        ('mag > "6"', "has no order"),
        ("time > 2020-02-30", "not a date"),
        ("type > 3", "row 1: where compares type with a number, but it holds none"),
        ("depth > 2020-01-01", "compares depth with a date"),
        ("(" * 999, "nested more than"),
        ("__import__('os').system('true')", "did not expect '.system'"),
    ],
)
def test_a_bad_condition_is_explained(text, cause):
    with pytest.raises(InputError, match=cause):
        chosen(text)


def test_cells_and_texts_that_cannot_match_are_pointed_out():
    with pytest.warns(UserWarning, match="1 of 3 rows have no number under a.*row 2"):
        assert chosen("a > 0", table_with(a=["1", "ten", ""])) == [0]
    with pytest.warns(UserWarning, match="no basin in table is 'ep', but 'EP'"):
        assert chosen('basin == "ep"') == []


def test_dates_are_not_compared_with_what_they_lack():
    table = table_with(date=["18510625", "20200601"])
    with pytest.raises(InputError, match="write 1900 as 1900-01-01"):
        chosen("date >= 1900", table)
    with pytest.warns(UserWarning, match="date has no times of day"):
        assert chosen("date > 2020-05-31T12:00", table) == [1]


def test_a_number_that_could_be_read_two_ways_is_not_compared():
    with pytest.raises(InputError, match="row 2: a = 1,200 could be a decimal or thousands"):
        chosen("a > 5", table_with(a=["1.5", "1,200"]))


_RELATIONS = st.sampled_from(["<", "<=", "==", "!=", ">=", ">"])
_NUMBERS = st.sampled_from(["a", "b"]), _RELATIONS, st.sampled_from(["a", "b", "-1", "0", "1.5"])
_CONDITIONS = st.recursive(
    st.one_of(
        st.tuples(*_NUMBERS).map(" ".join),
        st.tuples(st.just("0"), _RELATIONS, *_NUMBERS).map(" ".join),
        st.sampled_from(['c == "x"', "c != 'y'", 'c in ["x", ""]', "a not in (0, 1.5)"]),
    ),
    lambda inner: st.one_of(
        inner.map("not {}".format),
        inner.map("({})".format),
        st.tuples(inner, st.sampled_from(["and", "or"]), inner).map(" ".join),
    ),
)
_VALUES = st.sampled_from([-1.0, 0.0, 1.5, 2.0, math.nan])


@pytest.mark.filterwarnings("ignore")
@given(
    _CONDITIONS, st.lists(st.tuples(_VALUES, _VALUES, st.sampled_from(["x", "y", ""])), min_size=1)
)
def test_conditions_mean_what_they_mean_in_python(text, rows):
    table = table_with(**dict(zip("abc", zip(*rows, strict=True), strict=True)))
    expected = [k for k, row in enumerate(rows) if eval(text, dict(zip("abc", row, strict=True)))]
    assert chosen(text, table) == expected


@pytest.mark.filterwarnings("ignore")
@given(st.text(min_size=1).filter(lambda name: name == name.strip()), st.text())
def test_any_heading_and_text_can_be_spelled(heading, text):
    table = table_with(**{heading: [text, f"{text}?"]})
    assert chosen(f"{spell_column(heading)} == {spell_text(text)}", table) == [0]


_WORDS = [*TABLE.headings, "and", "or", "not", "in", "contains", "true", *"()[],`\"'<>=-", "!="]
_WORDS += ["==", ">=", "1", "1e999", "2020-01-01", "0000-00-00", "9999-12-31T23:59-09:00", '"x"']


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@settings(max_examples=600)
@given(
    st.one_of(
        st.text(st.characters(codec=None)),
        st.lists(st.one_of(st.sampled_from(_WORDS), st.text(max_size=2)), max_size=9).map(" ".join),
        st.tuples(st.sampled_from(_WORDS), _RELATIONS, st.sampled_from(_WORDS)).map(" ".join),
        st.text(st.characters(codec=None)).map('type contains "{0}" or type == "{0}"'.format),
    )
)
def test_any_text_gives_rows_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert set(chosen(text)) <= set(range(len(TABLE)))
