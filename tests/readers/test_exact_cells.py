"""Parquet's numbers and times keep their digits, and a GEXF edge keeps its time."""

import datetime as dt
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest

from tacmm_lang.network.texts import Texts
from tacmm_lang.readers.tables.arrow import arrow_column
from tests.readers.loading import edges, edges_of, load, read_file, said


@pytest.mark.parametrize(
    ("values", "kind", "wanted"),
    [
        ([12345678901.25, -1e10, 2.0**63], pa.float64(), ["12345678901.25", "-10000000000", "9223372036854775808"]),
        ([300, None, 0], pa.duration("s"), ["300", "", "0"]),
        ([1500, -250, 100_000], pa.duration("ms"), ["1.5", "-0.25", "100"]),
        ([1, 2**62], pa.duration("ns"), ["0.000000001", "4611686018.427387904"]),
        ([[5_000_000, 1]], pa.list_(pa.duration("us")), ["5; 0.000001"]),
        ([Decimal(0), Decimal("1e-8")], pa.decimal128(20, 8), ["0.00000000", "0.00000001"]),
    ],
)
def test_a_number_keeps_its_digits(values, kind, wanted):
    column = arrow_column(pa.chunked_array([pa.array(values, kind)]))
    assert column.texts.take(column.codes) == wanted


@pytest.mark.parametrize(
    ("times", "unit", "wanted"),
    [
        ([dt.datetime(2500, 1, 2), dt.datetime(1500, 3, 4)], "us", ["2500-01-02 00:00:00.000000", "1500-03-04"]),
        ([100, -1], "ns", ["1970-01-01 00:00:00.000000100", "1969-12-31 23:59:59.999999999"]),
    ],
)
def test_int96_times_neither_wrap_round_nor_lose_digits(tmp_path, times, unit, wanted):
    cells = pa.table({"source": list("abc"), "target": list("bca"), "t": pa.array([*times, None], pa.timestamp(unit))})
    pa.parquet.write_table(cells, tmp_path / "x.parquet", use_deprecated_int96_timestamps=True)
    column = read_file(tmp_path, "x.parquet", None).layers["x"].records.attributes["t"]
    assert [column.text(0), column.text(1)[: len(wanted[1])], column.text(2)] == [*wanted, None]


@pytest.mark.parametrize("kind", [pa.string(), pa.large_string(), pa.int8()])
def test_a_slice_of_an_arrow_array(kind):
    cells = ["1", "22", "3", "44", "5", "66", "7", "88", "9", "10"]
    array = pa.array(cells).cast(kind)
    for start, end in [(0, 3), (1, 4), (3, 3), (7, 10)]:
        assert list(Texts.of_arrow(array[start:end])) == cells[start:end]


def gexf(*bounds, declared=""):
    ends = ['source="a" target="b"', 'source="b" target="c"', 'source="b" target="d"']
    links = "".join(f"<edge {pair} {each}</edge>\n" for pair, each in zip(ends, bounds, strict=True))
    nodes = "".join(f'<node id="{name}"/>' for name in "abcd")
    graph = f'<graph defaultedgetype="directed">{declared}<nodes>{nodes}</nodes><edges>\n{links}</edges></graph>'
    return f"<gexf>{graph}</gexf>"


@pytest.mark.parametrize("times", [("2020-03-01", "2019-03-01", "2020-06-15"), ("2.0", "1.5", "3")])
@pytest.mark.parametrize(
    "form",
    [
        'timestamp="{}">',
        'start="{}" end="Infinity">',
        'startopen="{}">',
        '><spells><spell start="{0}" end="{0}"/></spells>',
        'timestamps="&lt;[{}]&gt;">',
        'intervals="&lt;[{0}, {0}]&gt;">',
    ],
)
def test_a_gexf_edge_has_the_time_at_which_it_appears(tmp_path, form, times):
    (tmp_path / "x.gexf").write_text(gexf(*map(form.format, times)))
    results = load("layer x from x.gexf; layer y = x where since(x) <= 1000 days", tmp_path)
    assert edges_of(results)["y"] == edges("b>d")


def test_a_gexf_attribute_of_dates_stays_the_time(tmp_path):
    declared = '<attributes class="edge"><attribute id="0" title="sent"/></attributes>'
    form = 'start="2001-01-01"><attvalues><attvalue for="0" value="2020-01-0{}"/></attvalues>'
    results = read_file(tmp_path, "x.gexf", gexf(*map(form.format, "123"), declared=declared))
    assert results.layers["x"].time_columns == ("sent",)


def test_a_gexf_edge_with_several_spells_counts_once_and_is_named(tmp_path):
    spells = '><spells><spell start="2020-01-01"/><spell start="2021-01-01"/></spells>'
    results = read_file(tmp_path, "x.gexf", gexf('start="2019-01-01">', spells, ">"))
    assert edges_of(results)["x"] == edges("a>b, b>c, b>d") and said(results) == [("several-spells", 3)]
