"""Small inputs that stand for huge ones. Each is refused before it is unpacked or parsed whole."""

import bz2
import functools
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import openpyxl
import pytest

import recon
from recon.errors import InputError
from tests.files.test_archives import zipped
from tests.processes import long
from tests.support import DATA, recon_here, recon_process

JOB = DATA / "inputs" / "job.toml"
HEADER = b"latitude,longitude,altitude_km,inclination_deg\n"
TOO_DEEP = "nested deeper than the limit of 32 levels"
LONG_KEY = ".".join(["a"] * 1000)


@functools.cache
def gzip_of(head, unit, megabytes):
    """A gzip file may be many in a row, so one megabyte need be packed only once."""
    return gzip.compress(head) + gzip.compress(unit * (10**6 // len(unit))) * megabytes


def zip_by(method):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        archive.writestr("a.csv", b"a" * 4_000_000)
    return content.getvalue()


def workbook_with(xml, after=b""):
    book = openpyxl.Workbook()
    book.active.append(HEADER.decode().strip().split(","))
    book.active.append([10, 20, 500, 50])
    book.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    end = b"</sheetData>"
    return zipped({name: text.replace(end, xml + end + after) for name, text in files.items()})


def saved(tmp_path, content, name="input.csv"):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


def events_from(path):
    return recon.decks(JOB, settings={"events.locations": path})


READERS = {
    "catalogue": events_from,
    "designs": lambda path: recon.evaluate(JOB, path),
    "elements": lambda path: recon.passes(path, target=(48, 11), start="2027-03-01"),
    "fleet": lambda path: recon.evaluate(JOB, settings={"fleet.file": path}),
    "region": lambda path: recon.decks(
        {"constellation.architecture": "single_orbit", "coverage.regions.file": path}
    ),
    "job": recon.decks,
}
PACKED = {
    "3 GB of rows": lambda: gzip_of(HEADER, b"10.5,20.5,500,50\n", 3000),
    "a line of 1.5 GB": lambda: gzip_of(b"", b"a", 1500),
    "zip": lambda: zip_by(zipfile.ZIP_DEFLATED),
    "zip with bzip2": lambda: zip_by(zipfile.ZIP_BZIP2),
    "zip with LZMA": lambda: zip_by(zipfile.ZIP_LZMA),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("kind", PACKED)
def test_every_reader_refuses_a_file_that_unpacks_to_far_too_much(tmp_path, reader, kind):
    with pytest.raises(InputError, match="unpacks to more than the limit of 100 times"):
        READERS[reader](saved(tmp_path, PACKED[kind]()))


@pytest.mark.parametrize("pack", [lzma.compress, bz2.compress, lambda b: bz2.compress(b, 1)])
def test_other_packed_formats_are_not_unpacked_at_all(tmp_path, pack):
    with pytest.raises(InputError, match="neither gzip nor zip"):
        events_from(saved(tmp_path, pack(HEADER) * 1000))


def test_a_gzip_file_that_states_too_large_a_size_is_refused_before_it_is_parsed(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("recon.files.columns.reader.MAX_CATALOGUE_BYTES", 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
        events_from(saved(tmp_path, gzip.compress(HEADER + b"a bad row\n" * 250_000)))


def test_a_line_without_end_is_refused_in_a_plain_file_too(tmp_path):
    with pytest.raises(InputError, match="a line is longer than the limit of 20,000,000"):
        events_from(saved(tmp_path, HEADER + b"1" * 22_000_000))


def test_a_catalogue_that_packs_like_a_published_one_is_read(tmp_path):
    # Storm tracks have over a hundred columns, most of them blank.
    places = np.random.default_rng(1).uniform(10, 20, (20_000, 2))
    rows = "".join(f"{north:.2f},{east:.2f}{', ' * 160}\n" for north, east in places)
    text = f"lat,lon,{','.join(f'wind{k}' for k in range(160))}\n{rows}".encode()
    assert len(text) > max(6e6, 30 * len(gzip.compress(text, 1)))
    events = events_from(saved(tmp_path, text))
    assert events_from(saved(tmp_path, gzip.compress(text, 1))) == events
    assert events_from(saved(tmp_path, zipped({"a.csv": text}))) == events


def grid_of(columns, rows, values):
    header = f"ncols {columns}\nnrows {rows}\nxllcorner 0\nyllcorner 0\ncellsize 0.01\n"
    return f"{header}{values}".encode()


@pytest.mark.parametrize("pack", [gzip.compress, lambda text: zipped({"a.asc": text})])
def test_a_grid_that_is_nearly_empty_may_pack_at_any_ratio(tmp_path, pack):
    text = grid_of(1000, 600, "-9999 " * 599_999 + "1")
    assert len(text) > max(3e6, 100 * len(pack(text)))
    longitudes = [row["longitude_deg"] for row in events_from(saved(tmp_path, pack(text)))]
    assert longitudes == pytest.approx([9.995] * len(longitudes), abs=0.005)


def test_a_grid_with_endless_values_is_refused(tmp_path):
    with pytest.raises(InputError, match="far more text than 2 rows of 2 columns"):
        events_from(saved(tmp_path, gzip_of(grid_of(2, 2, ""), b"0 ", 5)))


@pytest.mark.parametrize(
    ("rows", "after", "cause"),
    [
        (200_000, b"", "100 times its packed size"),
        (0, b'<mergeCells><mergeCell ref="A3:XFD1048576"/></mergeCells>', "merged or linked"),
        (0, b'<hyperlinks><hyperlink location="A1" ref="A3:Z999999"/></hyperlinks>', "or linked"),
    ],
)
def test_a_workbook_is_refused_before_it_is_loaded(tmp_path, rows, after, cause):
    content = workbook_with(b"<row><c><v>1</v></c></row>" * rows, after)
    with pytest.raises(InputError, match=cause):
        events_from(saved(tmp_path, content, "a.xlsx"))


def test_tables_with_too_many_cells_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("recon.files.tables.MAX_CELLS", 7)
    with pytest.raises(InputError, match="more cells than the limit of 7"):
        recon.evaluate(JOB, saved(tmp_path, HEADER + b"1,2,3,4\n" * 2))
    monkeypatch.setattr("recon.files.workbooks.MAX_CELLS", 7)
    with pytest.raises(InputError, match="a sheet is above the limit of 7 cells"):
        events_from(saved(tmp_path, workbook_with(b"")))


def test_features_that_share_no_property_are_refused_before_they_become_a_table(tmp_path):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}
    features = [point | {"properties": {f"tag{k}": 1}} for k in range(5000)]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    with pytest.raises(InputError, match="5,000 features with 5,000 different properties"):
        events_from(saved(tmp_path, text.encode()))


@pytest.mark.parametrize("depth", [40, 900, 100_000])
def test_deep_json_is_refused(tmp_path, depth):
    with pytest.raises(InputError, match=TOO_DEEP):
        events_from(saved(tmp_path, b'{"a":' * depth + b"1" + b"}" * depth))


DEEP_SETTINGS = {
    "dotted": f"{LONG_KEY} = 1",
    "quoted parts": " . ".join(["'a'", '"b"'] * 500) + " = 1",
    "one quoted key": f'"{LONG_KEY}" = 1',
    "lists": "a = " + "[" * 5000 + "]" * 5000,
    "tables": "a = " + "{a = " * 200 + "1" + "}" * 200,
}


@pytest.mark.parametrize("kind", DEEP_SETTINGS)
def test_deep_keys_are_refused_in_a_job_an_option_and_a_study(tmp_path, kind):
    line = DEEP_SETTINGS[kind]
    job = saved(tmp_path, line.encode(), "job.toml")
    study = saved(tmp_path, f"[[runs]]\njobs = '{JOB}'\nset.{line}".encode(), "study.toml")
    for read in (
        lambda: recon.decks(job),
        lambda: recon_here("decks", JOB, "--set", line),
        lambda: recon.run(study, tmp_path / "out"),
    ):
        with pytest.raises(InputError, match=TOO_DEEP):
            read()


def test_deep_keys_are_refused_in_a_dictionary():
    nested, circular = functools.reduce(lambda inner, _: {"a": inner}, range(5000), {}), {}
    circular.update(a=circular, b=[circular])
    for tables in ({LONG_KEY: 1}, nested, circular):
        for arguments in ({"job": tables}, {"job": JOB, "settings": tables}):
            with pytest.raises(InputError, match=TOO_DEEP):
                recon.decks(**arguments)


@long
def test_a_long_chain_of_extends_ends_with_exit_code_2_and_a_shorter_one_is_read(tmp_path):
    for k in range(1500):
        (tmp_path / f"{k}.toml").write_text(f'extends = "{k + 1}.toml"')
    (tmp_path / "1500.toml").write_text(JOB.read_text())
    done = recon_process("decks", tmp_path / "0.toml", code=2)
    assert done.stderr.endswith("0.toml: extends leads through more than the limit of 100 files\n")
    assert recon.decks(tmp_path / "1400.toml") == recon.decks(JOB)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("search.seed = " + "9" * 400, "a number has too many digits"),
        ("".join(f"key{k} = 1\n" for k in range(1000)), "970 more errors are not listed"),
    ],
    ids=["digits", "errors"],
)
def test_a_job_with_too_much_of_something_gets_a_short_error(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        recon.decks(saved(tmp_path, text.encode(), "job.toml"))


def test_many_stray_lines_among_element_sets_give_few_warnings(tmp_path):
    path = tmp_path / "fleet.tle"
    path.write_text((DATA / "inputs" / "alpha5.tle").read_text() + "stray\n" * 5000)
    with pytest.warns(UserWarning, match="is skipped") as caught:
        assert recon.passes(path, target=(48, 11), start="2027-03-01")
    assert len(caught) == 11
    assert "one of 4,990 more such lines" in str(caught[-1].message)
