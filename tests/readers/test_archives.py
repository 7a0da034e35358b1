"""Compressed files are read as what they hold, and a file of a foreign kind is named as such."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pyarrow as pa
import pytest

from tacmm_lang.data_requests import INPUT_OPTIONS
from tacmm_lang.readers.formats import FORMATS, takes
from tests.readers.loading import added, edges, edges_of, offered, read_file

SIF = b"a pp b c\n"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def tarred():
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("out.x"))
    return content.getvalue()


PACKED = {
    "x.sif.gz": gzip.compress(SIF),
    "x.sif.bz2": bz2.compress(SIF),
    "x.SIF.XZ": lzma.compress(SIF),
    "x.sif.zst": pa.compress(SIF, "zstd", asbytes=True),
    "x.zip": zipped({"data/": "", "data/net.sif": SIF, "__MACOSX/._net.sif": "x"}),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_compressed_file_has_the_format_of_what_it_holds(tmp_path, name):
    assert edges_of(read_file(tmp_path, name, PACKED[name])) == {"x": edges("a>b, a>c")}


@pytest.mark.parametrize("name", PACKED)
def test_a_compressed_file_that_is_cut_short(tmp_path, name):
    assert [each.code for each in read_file(tmp_path, name, PACKED[name][:-7]).diagnostics] == ["damaged-file"]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("x.zip", zipped({"edges.csv": "a,b", "nodes.csv": "a"}), "`edges.csv` and `nodes.csv`"),
        ("x.zip", zipped({"box": "From: a@x\nTo: b@x\n"}), "holds mail"),
        ("x.tar.bz2", tarred(), "tar archive"),
        ("x.pst", b"!BDN\0", "Outlook"),
        ("x.msg", b"\xd0\xcf\x11\xe0\0", "Outlook"),
        ("x.gv", "digraph G {\n a -> b;\n}\n", "DOT"),
        ("x.gr", "c roads\np sp 3 2\na 1 2 803\n", "DIMACS"),
        ("x.txt", "*node data\nID age\na 1\n", "VNA"),
        ("x.adjlist", "1 2 3\n2 3 1\n", "adjacency list"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_format_is_named(tmp_path, name, content, words):
    (fault,) = read_file(tmp_path, name, content).diagnostics
    assert fault.code == "unknown-format" and words in fault.message


def test_a_table_with_a_foreign_name_is_read_as_the_hint_says(tmp_path):
    (offer,) = offered(read_file(tmp_path, "x.lgl", "1 2\n").diagnostics[0])
    assert edges_of(read_file(tmp_path, "x.lgl", None, added("", offer))) == {"x": edges("1>2")}


def test_each_format_can_be_named_and_takes_only_options_that_exist():
    assert set(INPUT_OPTIONS["format"].choices) == FORMATS.keys()
    assert all(any(takes(name, option) for name in FORMATS) for option in INPUT_OPTIONS)
