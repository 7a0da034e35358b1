"""A layer's `where`, held against plain loops."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.runtime import gaps, text_tests
from tacmm_lang.semantics.dates import date_range
from tests.runtime.logs import AUTUMN, MAIL, SPRING, grade, random_log, strengths, strengths_of, write_log
from tests.scenarios import diagnostics, only, scores

HOUR = timedelta(hours=1)
NEVER = timedelta.max


def is_secret(message):
    return grade(message.source) >= 2 and "merger" in message.topic.lower()


def since(log, message):
    heard = (each.time for each in log if is_secret(each) and message.source in each.targets)
    return min((message.time - time for time in heard if time < message.time), default=NEVER)


def until(log, message, target):
    told = (each.time for each in log if is_secret(each) and each.source == target)
    return min((time - message.time for time in told if time > message.time), default=NEVER)


def day(message):
    return message.local.strftime("%Y-%m-%d")


CONDITIONS = {
    "since(secrets) <= 3 hours": lambda log, m, to: since(log, m) <= 3 * HOUR,
    "since(secrets) > 1 day": lambda log, m, to: since(log, m) > 24 * HOUR,
    "90 minutes >= until(secrets)": lambda log, m, to: until(log, m, to) <= 1.5 * HOUR,
    "since(secrets) < until(secrets)": lambda log, m, to: since(log, m) < until(log, m, to),
    "min(since(secrets), until(secrets)) / 1 hour < 2": lambda log, m, to: (
        min(since(log, m), until(log, m, to)) < 2 * HOUR
    ),
    'time in {"2024-03-10", "2024-11-03"}': lambda log, m, to: day(m) in ("2024-03-10", "2024-11-03"),
    'time <= "2024-03-10" or time > "2024-11-03"': lambda log, m, to: not "2024-03-10" < day(m) <= "2024-11-03",
    'time != "2024-11-03 01" and time >= "2024-03-10 03:00"': lambda log, m, to: (
        f"{m.local:%F %H}" != "2024-11-03 01" and f"{m.local:%F %H}" >= "2024-03-10 03"
    ),
    'time < "2024-03-10T08:00Z" or time >= "2024-11-03 01:00-06:00"': lambda log, m, to: not SPRING <= m.time < AUTUMN,
    "hour(time) < 4 or weekday(time) == 1": lambda log, m, to: m.local.hour < 4 or m.local.isoweekday() == 1,
    "year(time) * 100 + month(time) == 202411": lambda log, m, to: m.local.month == 11,
    "source.grade > target.grade": lambda log, m, to: grade(m.source) > grade(to),
    'target.odd and not contains(source, "P1")': lambda log, m, to: grade(to) % 2 and m.source != "p1",
    "in secrets": lambda log, m, to: any(is_secret(e) and e.source == m.source and to in e.targets for e in log),
    "target not in few": lambda log, m, to: to not in ("p1", "p2"),
}


@pytest.mark.parametrize("condition", CONDITIONS)
@pytest.mark.parametrize("around", [SPRING, AUTUMN], ids=["spring", "autumn"])
def test_conditions_keep_what_a_loop_keeps_while_the_clocks_change(tmp_path, condition, around):
    log = random_log(len(condition), around=around)
    write_log(tmp_path, log)
    text = MAIL + 'layer secrets = mail where source.grade >= 2 and contains(topic, "merger")\n'
    text += f"layer few = {{p1 -> p2}}; score odd = grade in {{1, 3}}; layer x = mail where {condition}"
    assert strengths_of(text, tmp_path) == strengths(log, lambda *edge: CONDITIONS[condition](log, *edge))


@pytest.mark.parametrize("spelling", ["%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%d-%b-%y %H:%M"])
def test_a_column_of_dates_compares_as_dates_under_its_own_name(tmp_path, spelling):
    log = random_log(1, hours=24 * 60)
    write_log(tmp_path, log, lambda message: message.local.strftime(spelling))
    found = strengths_of(MAIL + 'layer x = mail where sent > "2024-01" and "2024-03-31" >= sent', tmp_path)
    assert found == strengths(log, lambda message, _: "2024-02-01" <= day(message) <= "2024-03-31")


MOMENTS = st.lists(
    st.tuples(
        st.sampled_from([0, 1, 2**30]), st.integers(-3, 3), st.sampled_from([1, 10**6, 10**12, 10**14, 10**15 + 1])
    ),
    max_size=12,
)


@given(MOMENTS, MOMENTS, st.booleans())
def test_gaps_are_the_same_for_any_span_of_times_and_either_search(moments, events, is_large):
    def columns(rows):
        return np.array([row[0] for row in rows], np.int32), np.array([row[1] * row[2] for row in rows], np.int64)

    (nodes, times), (event_nodes, event_times) = columns(moments), columns(events)
    expected = [
        min((time - event_times[(event_nodes == node) & (event_times < time)]).tolist(), default=np.inf)
        for node, time in zip(nodes, times, strict=True)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tacmm_lang.network.records.FITS_IN_CACHE", 0 if is_large else 100)
        patch.setattr(gaps, "CHUNK", 5 if is_large else 100)
        found = gaps.Events(event_nodes, event_times, 2**30 + 1, event_nodes < 0)
        assert found.time_since_last(nodes, times)[0].tolist() == expected


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("2024", "2024-01-01", "2025-01-01"),
        ("2024-02", "2024-02-01", "2024-03-01"),
        ("2024-Q4", "2024-10-01", "2025-01-01"),
        ("2025-W01", "2024-12-30", "2025-01-06"),
        ("2024-03-31 14:30", "2024-03-31 14:30", "2024-03-31 14:31"),
        ("2024-03-31T14:30:05.25", "2024-03-31 14:30:05.25", "2024-03-31 14:30:05.26"),
        ("2024-03-31 14:30+05:30", "2024-03-31 09:00", "2024-03-31 09:01"),
    ],
)
def test_a_date_stands_for_the_period_that_it_names(text, start, end):
    found = date_range(text)
    assert [found.start, found.end] == [np.datetime64(each, "us").astype(int) for each in (start, end)]


@pytest.mark.parametrize("text", ["2024-02-30", "2024-13", "3/14/2024", "24", "2024-03-31 24:00", "0000", "2024-W54"])
def test_other_texts_are_no_dates(text):
    assert date_range(text) is None


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda **texts: [(tmp_path / f"{name}.csv").write_text(text) for name, text in texts.items()]


def receivers(text):
    return {node: value for node, value in scores(f"{text}\nrank instrength(x)").items() if value}


@pytest.mark.parametrize(("header", "fix"), [("sent", "`time`"), ("time", '`with time = "time"`')])
def test_iso_dates_under_their_own_name_stay_text_and_the_fix_works(files, header, fix):
    files(m=f"from,to,{header}\na,b,2024-03-05 10:00\na,c,2024-03-31 09:15\n")
    text = f'layer m from m.csv\nlayer x = m where {header} <= "2024-03-31"'
    assert receivers(text) == {"b": 1}
    assert fix in only("dates-as-text", f"{text}; rank instrength(x)")["hint"]
    assert receivers(text.replace("m.csv", f'm.csv with time = "{header}"')) == {"b": 1, "c": 1}
    assert not diagnostics(text.replace("<=", ">=") + "; rank instrength(x)")


def test_dates_of_nodes(files):
    files(n="id,hired,left\na,3/14/2020,14.03.2021\nb,12/25/2019,24.12.2019\nc,,01.01.2020\n")
    text = "layer m = {a -> b, b -> c}; nodes from n.csv\n"
    assert list(scores(text + 'rank 1 where hired >= "2020"')) == ["a"]
    assert list(scores(text + "rank 1 where left < hired")) == ["b"]
    assert scores(text + "rank weekday(hired)") == {"a": 6, "b": 3, "c": None}
    assert receivers(text + 'layer x = m where source.hired == "2019-12"') == {"c": 1}
    assert only("not-a-date", text + 'rank 1 where hired > "1/1/2020"')
    assert list(scores(text + 'rank 1 where hired == "3/14/2020"')) == ["a"]


def test_two_columns_of_unsettled_dates_are_equal_as_written_but_cannot_be_ordered(files):
    files(m="from,to,sent,read\na,b,3/4/2024,3/4/2024\na,c,3/4/2024,5/4/2024\n")
    assert receivers("layer m from m.csv; layer x = m where sent == read") == {"b": 1}
    assert "ambiguous-date" in {
        each["code"] for each in diagnostics("layer m from m.csv; layer x = m where sent < read")
    }


def test_an_undirected_edge_is_sent_and_received_by_both_ends(files):
    files(
        met="from,to,at\na,b,2024-01-01 10:00\n",
        m="from,to,at\na,c,2024-01-01 11:00\nb,d,2024-01-01 11:00\nc,e,2024-01-01 11:00\n",
    )
    text = "layer met from met.csv with undirected; layer m from m.csv\n"
    assert receivers(text + "layer x = m where since(met) == 1 hour") == {"c": 1, "d": 1}


def test_edges_without_a_time_are_left_out_and_counted(files):
    files(m="from,to,at\na,b,2024-01-01 10:00\nb,c,\nb,d,2024-01-01 10:30\nc,e,2024-01-01 10:30\n")
    text = "layer m from m.csv; layer x = m where "
    assert receivers(text + "since(m) < 1 week") == {"d": 1}
    assert {each["code"] for each in diagnostics(text + "since(m) < 1 week")} == {"missing-values"}
    assert receivers(text + "missing(time)") == {"c": 1}


def test_a_sum_keeps_its_records_and_shared_columns(files):
    files(a="from,to,at,tag\np,q,2024-01-01,u\np,q,2024-02-01,v\n", b="from,to,day,tag,more\np,q,2024-01-09,v,1\n")
    text = "layer a from a.csv; layer b from b.csv; layer all = a + 0.5 * b\n"
    assert receivers(text + 'layer x = all where time == "2024-01"') == {"q": 1.5}
    assert receivers(text + 'layer x = 2 * a + b where tag == "v"') == {"q": 3}
    assert only("unknown-attribute", text + "layer x = all where more > 0")


def test_an_edge_column_wins_over_an_attribute_of_the_end(files):
    files(m="from,to,source.grade\na,b,1\nb,c,5\n", n="id,grade,Job title\na,5,x\nb,1,y\n")
    text = "layer m from m.csv with unweighted; nodes from n.csv; layer x = m where "
    assert receivers(text + "source.grade > 3") == {"c": 1}
    assert receivers(text + 'attr("source.Job title") == "x"') == {"b": 1}


@pytest.mark.parametrize("many", [0, 100])
def test_tests_on_text_are_the_same_for_few_and_many_texts(files, monkeypatch, many):
    monkeypatch.setattr(text_tests, "MANY", many)
    files(m="from,to,note\na,b,Die STRASSE\na,c,straße 5\na,d,\na,e,Zebra (.*)\n")
    text = "layer m from m.csv; layer x = m where "
    assert receivers(text + 'contains(note, "Straße")') == {"b": 1, "c": 1}
    assert receivers(text + 'missing(note) or contains(note, ".*")') == {"d": 1, "e": 1}
    assert receivers(text + 'note > "E"') == {"c": 1, "e": 1}
