import gzip
import hashlib
import io
import os
import tarfile
import time
import zipfile

import pytest

from recon.errors import InputError
from recon.files.archives import members_of, read_bytes, sha256_of
from recon.files.text import read_text

TEXT = "lat,lon\n1,2\n"


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def tarred():
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return content.getvalue()


def saved(tmp_path, content):
    (tmp_path / "download").write_bytes(content)
    return tmp_path / "download"


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(TEXT.encode("utf-16")),
        gzip.compress(b"lat,lon\n") + gzip.compress(b"1,2\n"),
        zipped({"d/": "", "d/a.csv": TEXT, "Readme.txt": "", "__MACOSX/._a.csv": "", "a.pdf": ""}),
    ],
    # The archives hold the time, so ids made of their bytes would differ between test workers.
    ids=range(3),
)
def test_archives_are_read_as_downloaded(tmp_path, content):
    assert read_text(saved(tmp_path, content)) == TEXT


def test_a_digest_follows_a_change_that_keeps_the_size_and_the_date(tmp_path, monkeypatch):
    monkeypatch.setattr("recon.files.archives._SETTLED_S", -1.0)
    for content in (b"a", b"b"):
        time.sleep(0.02)
        os.utime(path := saved(tmp_path, content), (0, 0))
        assert sha256_of(path) == sha256_of(path) == hashlib.sha256(content).digest()


def test_a_path_leads_into_an_archive(tmp_path):
    path = saved(tmp_path, zipped({"b.csv": "B", "d/a.csv": "A"}))
    assert [read_text(member) for member in members_of(path, 1000)] == ["B", "A"]
    with pytest.raises(InputError, match=r"holds b\.csv, d/a\.csv; name one, as in .*download.b"):
        read_text(path)
    with pytest.raises(InputError, match=r"holds no bb\.csv; the nearest is b\.csv"):
        read_text(path / "bb.csv")


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"a.csv": content})])
def test_the_limit_holds_for_what_is_unpacked(tmp_path, pack):
    path = saved(tmp_path, pack(b"1" * 3_000_000))
    assert len(read_bytes(path, 3_000_000)) == 3_000_000
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
        read_bytes(path, 2_000_000)


def test_the_limit_holds_for_all_members_together(tmp_path):
    path = saved(tmp_path, zipped(dict.fromkeys("abc", "1" * 900000)))
    with pytest.raises(InputError, match="unpacks to more than the limit of 2 MB"):
        members_of(path, 2_000_000)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT.encode())[:-9], "not a readable archive"),
        (zipped({"a.csv": TEXT})[:-30], "not a readable archive"),
        (zipped({"a.csv": TEXT * 9}).replace(b"a.csv", b"b.csv", 1), "not a readable archive"),
        (zipped({"README": ""}), "no data file"),
        (zipped({"a.dbf": "", "a.shp": b"\0\0\x27\x0a"}), "the shapefile format"),
        (zipped({"a.gz": gzip.compress(b"")}), "an archive within an archive"),
        (zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
        (tarred(), "a tar archive"),
    ],
    ids=range(8),
)
def test_what_cannot_be_unpacked_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"download.*{cause}"):
        read_text(saved(tmp_path, content))
