"""A file has one encoding, from its first byte to its last."""

import warnings
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.errors import InputError
from recon.files.text import decode_text
from tests.missions.imaging.catalogue_support import listed, problem_with

NAMES = ["México", "Å", "€5", "31°05′N", "大隅半島", "Москва", "“x”", "ō", "½", "plain"]  # noqa: RUF001


@given(
    st.lists(st.sampled_from(NAMES), min_size=1, max_size=9),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
)
def test_short_tables_in_each_encoding(names, encoding):
    content = "".join(f"{name},12.5,7\n" for name in names).encode(encoding, "ignore")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert decode_text(Path("a.csv"), content) == content.decode(encoding)
    assert bool(caught) == (encoding == "cp1252" and not content.isascii())


@pytest.mark.parametrize(("first", "read"), [("México", "MÃ©xico"), ("Chile", "Chile")])
def test_a_late_byte_decides_for_the_whole_file(first, read):
    content = f"{first}\n".encode() * 300_000 + b"Per\xfa\n"
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert set(decode_text(Path("a.csv"), content).split()) == {read, "Perú"}


def test_a_short_file_that_ends_as_dos_files_do():
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert decode_text(Path("a.csv"), b"Per\xfa,1,2\r\n\x1a") == "Perú,1,2\n"


def test_a_byte_that_windows_1252_lacks_spoils_no_other():
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert decode_text(Path("a.csv"), b"\x93x\x94,1\n\x81,2\n") == "“x”,1\n\ufffd,2\n"


def test_a_declared_encoding_holds_strictly(tmp_path):
    (path := tmp_path / "a.csv").write_bytes("name,lat,lon\nСё,1,2\n".encode("cp1251"))  # noqa: RUF001
    # These two bytes are valid UTF-8 too.
    assert len(listed(path, encoding="cp1251", where='name == "Сё"')) == 1
    path.write_bytes(b"name,lat,lon\nPer\xfa,1,2\n")
    with pytest.raises(InputError, match=r"a\.csv: the bytes .*Per\\xfa.* are not utf-8"):
        problem_with(path, encoding="utf-8")
