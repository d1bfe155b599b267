import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from skconf.catalog import _source, read_catalog
from tests.catalog.support import read

TEXT = "time,lat,lon,mag,place\r\n2001-02-03,46.5,7.5,3.5,Genève\r\n"


def zipped(content, names=("events.csv",)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


each_packing = pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, zipped],
    ids=["gz", "bz2", "xz", "zip"],
)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_is_found(encoding):
    assert read(TEXT.encode(encoding)).equals(read(TEXT))


@pytest.mark.parametrize(
    ("encoding", "place"),
    [("cp1251", "Камчатка"), ("gbk", "汶川"), ("cp1254", "İzmit")],
)
def test_other_code_pages_are_asked_for(encoding, place):
    content = TEXT.replace("Genève", place).encode(encoding)
    with pytest.raises(ValueError, match=r"line 2.*encoding="):
        read(content)
    assert read(content, encoding=encoding).place[0] == place


def test_stated_encoding_is_not_overruled():
    with pytest.raises(ValueError, match="line 2 is not utf-8"):
        read(TEXT.encode("cp1252"), encoding="utf-8")


def test_characters_and_line_ends_may_straddle_chunks(monkeypatch):
    expected = read(TEXT)
    monkeypatch.setattr(_source, "_CHUNK", 1)
    assert read(TEXT.encode("utf-8-sig")).equals(expected)


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "events.dat"
    path.write_bytes(TEXT.encode("utf-8-sig"))
    expected = read(TEXT)
    assert read_catalog(path).equals(expected)
    assert read_catalog(str(path)).equals(expected)
    for options in ({"mode": "rb"}, {"encoding": "utf-8"}):
        with open(path, **options) as file:
            assert read_catalog(file).equals(expected)
            assert not file.closed
    with pytest.raises(FileNotFoundError):
        read_catalog(tmp_path / "absent.csv")


@each_packing
def test_compressed(pack):
    assert read(pack(TEXT.encode("utf-16"))).equals(read(TEXT))


@each_packing
def test_compressed_size_is_limited(pack, monkeypatch):
    content = TEXT.encode()
    monkeypatch.setattr(_source, "MAX_UNPACKED_BYTES", len(content))
    assert len(read(pack(content))) == len(read(content + b"\n")) == 1
    with pytest.raises(ValueError, match="limit for compressed input"):
        read(pack(content + b"\n"))


@each_packing
def test_compressed_and_cut_short(pack):
    with pytest.raises(ValueError, match="cut short"):
        read(pack(TEXT.encode())[:-12])


def test_archives_that_are_not_one_catalog():
    with pytest.raises(ValueError, match="holds 2 files"):
        read(zipped(TEXT, ["a.csv", "b.csv"]))
    with pytest.raises(ValueError, match="spreadsheet"):
        read(zipped("", ["[Content_Types].xml", "xl/workbook.xml"]))


def test_what_is_not_a_file(tmp_path):
    path = tmp_path / "events.csv"
    path.write_bytes(TEXT.encode())
    with pytest.raises(ValueError, match="does not open URLs"):
        read_catalog(path.as_uri())
    with pytest.raises(ValueError, match="StringIO"):
        read_catalog(TEXT)
    with pytest.raises(TypeError, match="BytesIO"):
        read_catalog(TEXT.encode())


@pytest.mark.parametrize("start", [b"", b"{", b"<", TEXT.encode()])
@pytest.mark.parametrize("filler", [b"a", b"1,", b" ", b"\0"])
def test_an_endless_line_is_refused_before_it_is_read(start, filler):
    stream = io.BytesIO(start + filler * 2**22)
    with pytest.raises(ValueError, match="goes on for more than"):
        read_catalog(stream)
    assert stream.tell() <= 2**21
