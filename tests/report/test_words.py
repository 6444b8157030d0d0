import math

import pytest

from recon.missions.imaging.report.glossary import GLOSSARY
from recon.report import words
from recon.report.glossary import PLAIN


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [
        ("cost_musd", 1262.4, "$1,262M"),
        ("value_musd", -12.34, "−$12.3M"),
        ("inclination_deg", 120.44, "120.4°"),
        ("total_dv_mps", 90.0, "90 m/s"),
        ("coverage_fraction", 0.99996, "0.99996"),
        ("coverage_fraction", 0.0176, "0.0176"),
        ("longest_gap_minutes", math.inf, "∞"),
        ("repeat_days", 2, "2"),
        ("satellites_lower_bound", math.nan, ""),
        ("feasible", True, "true"),
    ],
)
def test_a_cell_reads_well_and_hides_no_gap(column, value, text):
    assert GLOSSARY.quantity(column, value) == text


def test_only_all_of_the_time_is_100_percent():
    assert [words.share(f) for f in (1.0, 0.99999, 0.01759)] == ["100%", "99.9%", "1.76%"]


def test_a_users_columns_do_not_take_on_recons_meanings():
    assert GLOSSARY.heading("performance") == "Performance (share of the ideal)"
    headings = [PLAIN.heading(name) for name in ("performance", "longitude_deg", "pH", "m")]
    assert headings == ["Performance", "Longitude (°)", "pH", "M"]
