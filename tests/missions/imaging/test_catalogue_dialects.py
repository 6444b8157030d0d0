"""One catalogue, written in many ways, gives the same events."""

import csv
import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from unittest import mock

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.files import archives
from tests.missions.imaging.catalogue_support import listed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WIDE = {code: code + 0xFEE0 for code in b"0123456789"}


def sided(degrees, sides):
    return abs(degrees), sides[degrees < 0]


def sexagesimal(degrees, sides):
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    return f"{minutes // 60}°{minutes % 60}'{seconds}\"{sides[degrees < 0]}"


# Each gives a row's cells, and comes with the keys that it needs.
POSITIONS = [
    (lambda y, x: {"latitude": y, "longitude": x}, {}),
    (lambda y, x: {"LON": x % 360, "LAT": y}, {}),
    (lambda y, x: {"lat": sexagesimal(y, "NS"), "lng": sexagesimal(x, "EW")}, {}),
    (
        lambda y, x: dict(
            zip(("Lat", "N/S", "Long", "E/W"), sided(y, "NS") + sided(x, "EW"), strict=True)
        ),
        {},
    ),
    (lambda y, x: {"WKT": f"POINT ({x} {y})"}, {}),
    (lambda y, x: {"geometry": json.dumps({"type": "Point", "coordinates": [x, y]})}, {}),
    (
        lambda y, x: {"END_LAT": 1, "END_LON": 2, "BEGIN_LAT": y, "BEGIN_LON": x},
        {"latitude_column": "begin_lat", "longitude_column": "Begin Lon"},
    ),
]
DATES = [
    (lambda t: {"time": t.isoformat()}, {}),
    (lambda t: {"ISO_TIME": f"{t:%Y-%m-%d %H:%M:%S}"}, {}),
    (lambda t: {"date": f"{t + timedelta(hours=9):%Y/%m/%d %H:%M}+09:00"}, {}),
    (lambda t: {"acq_date": f"{t:%Y-%m-%d}", "acq_time": t.hour * 100 + t.minute}, {}),
    (lambda t: {"Datum": f"{t:%d.%m.%Y}", "Uhrzeit": f"{t:%H:%M}"}, {}),
    (lambda t: {"event_date": f"{t:%m/%d/%Y %I:%M %p}"}, {"date_format": "%m/%d/%Y"}),
    (lambda t: dict(zip(("Year", "Mo", "Dy", "Hr", "Mn"), t.timetuple(), strict=False)), {}),
    (lambda t: {"pubDate": format_datetime(t, usegmt=True)}, {"date_column": "pubDate"}),
    (lambda t: {"Began": 25569 + t.timestamp() / 86400}, {"date_column": "Began"}),
    (lambda t: {"epoch": int(t.timestamp())}, {"date_column": "epoch"}),
    (lambda t: {"epoch": int(t.timestamp()) * 1000}, {"date_column": "epoch"}),
]


def track_points(seed, count):
    """Return each row's storm, latitude, longitude, wind and moment."""
    rng = np.random.default_rng(seed)
    minutes = rng.choice(np.arange(0, 300_000, 7), count, replace=False).tolist()
    return [
        (
            f"s{rng.integers(count // 3)}",
            *(rng.integers((-1439, -2879), (1440, 2880)) / 16).tolist(),
            int(rng.integers(20, 200)) / 2,
            datetime(2021, 1, 1, 9, tzinfo=UTC) + timedelta(minutes=minute),
        )
        for minute in minutes
    ]


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_text(rows, delimiter, comma, wide, quote_all, end, encoding):
    def spelled(cell):
        text = str(cell).replace(".", ",") if comma and isinstance(cell, float) else str(cell)
        return text.translate(WIDE) if wide and not isinstance(cell, str) else text

    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting)
    writer.writerows([map(spelled, row) for row in rows])
    return text.getvalue().replace("\r\n", end).encode(encoding)


def as_zip(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("export/storms.csv", content)
        archive.writestr("README.txt", "")
    return packed.getvalue()


@settings(max_examples=120)
@given(
    seed=st.integers(0, 99),
    count=st.sampled_from([12, 12, 320]),
    position=st.sampled_from(POSITIONS),
    date=st.sampled_from(DATES),
    note=st.sampled_from(["", "calm; 5 km, SW", 'the "big"\n#one']),
    titled=st.booleans(),
    total=st.booleans(),
    text=st.none()
    | st.tuples(
        st.sampled_from(",;\t|"),
        *[st.booleans()] * 3,
        st.sampled_from(["\n", "\r\n", "\r"]),
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ),
    pack=st.sampled_from([bytes, gzip.compress, as_zip]),
)
def test_every_dialect_gives_the_same_events(
    tmp_path, seed, count, position, date, note, titled, total, text, pack
):
    points = track_points(seed, count if text else 12)
    rows = [
        {"Storm": storm, **position[0](y, x), "Wind (kt)": wind, **date[0](moment), "note": note}
        for storm, y, x, wind, moment in points
    ]
    lines = [["Storms"], []] * titled + [list(rows[0]), *(list(row.values()) for row in rows)]
    lines += [["Total", *[1] * (len(rows[0]) - 1)]] * total
    (path := tmp_path / "storms.dat").write_bytes(
        pack(as_text(lines, *text) if text else as_workbook(lines))
    )
    keys = {"id_column": "storm", "weight_column": "wind_kt", "where": "`Wind (kt)` >= 30.5"}
    with mock.patch.object(archives, "BLOCK_BYTES", 2000):
        events = listed(path, **keys, **position[1], **date[1])

    strong, expected = [point for point in points if point[3] >= 30.5], []
    for storm in dict.fromkeys(point[0] for point in strong):
        own = [point for point in strong if point[0] == storm]
        _, y, x, _, moment = min(own, key=lambda point: point[4])
        expected.append([y, x, max(point[3] for point in own), moment.timestamp()])
    np.testing.assert_allclose(events, expected, rtol=0, atol=1e-9)
