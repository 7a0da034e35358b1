"""Layers from layers, and the functions of records, held against plain loops."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import timedelta
from math import fsum, inf

import numpy as np
import pytest

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.readers.building import layers
from tacmm_lang.runtime import derived, mail_texts, summaries
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.syntax.source import Source
from tacmm_lang.workers import compiling
from tests.runtime.logs import MAIL, grade, random_log, strengths, strengths_of, write_log
from tests.scenarios import diagnostics, document, only, rows, scores


def pairs_of(text, folder, name="x"):
    results = Interpreter(cache=False).run(Source("test", text, folder))
    assert not results.failed, (text, results.diagnostics)
    matrix = results.layers[name].matrix.tocoo()
    entries = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    return {(results.labels[source], results.labels[target]): weight for source, target, weight in entries}


# Any nesting of the forms


@dataclass(frozen=True)
class Row:
    source: str
    target: str
    weight: float
    recipients: int
    edge: tuple
    """What the two ways of an undirected edge share."""
    strand: tuple = ()
    once: bool = False

    def turned(self, **changes):
        return replace(self, source=self.target, target=self.source, **changes)


@dataclass(frozen=True)
class Model:
    text: str
    rows: list
    directed: bool = True

    @property
    def pairs(self):
        strands, totals = defaultdict(list), Counter()
        for row in self.rows:
            strands[row.source, row.target, row.strand, row.once].append(row.weight)
        for (source, target, _, once), weights in strands.items():
            totals[source, target] += max(weights) if once else sum(weights)
        return dict(totals)

    def where(self, text, passes):
        if self.directed:
            return Model(text, list(filter(passes, self.rows)))
        edges = {row.edge for row in self.rows if passes(row)}
        return Model(text, [row for row in self.rows if row.edge in edges], False)

    def both_ways(self, text):
        if not self.directed:
            return replace(self, text=text)
        there = [replace(row, edge=(number,), strand=(*row.strand, 0)) for number, row in enumerate(self.rows)]
        back = [row.turned(strand=(*row.strand, 1)) for row in there if row.source != row.target]
        return Model(text, there + back, False)


def random_layer(chance, stored, declarations, depth):
    if not depth:
        return chance.choice(stored)
    x = random_layer(chance, stored, declarations, depth - 1)
    pairs, name = x.pairs, f"d{len(declarations)}"
    match chance.choice(["turn", "add", "add", "grade", "weight", "few", "undirected", "unweighted", "loops", "times"]):
        case "turn":
            return replace(x, text=f"({x.text})^T", rows=[row.turned() for row in x.rows])
        case "add":
            y = random_layer(chance, stored, declarations, depth - 1)
            added = [
                replace(row, weight=factor * row.weight, strand=(factor, *row.strand), edge=(factor, *row.edge))
                for factor, term in ((1, x), (2, y))
                for row in term.rows
            ]
            return Model(f"({x.text} + 2 * {y.text})", added, x.directed or y.directed)
        case "times":
            y = chance.choice(stored)
            steps = Counter()
            for (source, middle), first in pairs.items():
                steps.update({(source, end): first * then for (start, end), then in y.pairs.items() if start == middle})
            return Model(f"({x.text} * {y.text})", [Row(*pair, weight, 1, pair) for pair, weight in steps.items()])
        case "grade":
            return x.where(f"({x.text} where source.grade >= 2)", lambda row: grade(row.source) >= 2)
        case "weight":
            return x.where(f"({x.text} where weight >= 2)", lambda row: pairs[row.source, row.target] >= 2)
        case "few":
            return x.where(f"({x.text} where recipients() <= 2)", lambda row: row.recipients <= 2)
        case "undirected":
            declarations.append(f"layer {name} = {x.text} with undirected")
            return x.both_ways(name)
        case "unweighted":
            declarations.append(f"layer {name} = {x.text} with unweighted")
            return replace(x, text=name, rows=[replace(row, weight=1, strand=(), once=True) for row in x.rows])
    declarations.append(f"layer {name} = {x.text} with loops = drop")
    return x.where(name, lambda row: row.source != row.target)


@pytest.mark.parametrize("seed", range(40))
def test_any_nesting_gives_the_pairs_of_a_plain_loop(tmp_path, monkeypatch, seed):
    chance, log = random.Random(seed), random_log(seed, count=25, people=6)
    monkeypatch.setattr(layers, "MOST_PLAIN_ROWS_KEPT", chance.choice([0, 1000]))
    write_log(tmp_path, log)
    (tmp_path / "plain.csv").write_text("From,To\n" + "".join(f"{m.source},{';'.join(m.targets)}\n" for m in log))
    edges = [Row(m.source, to, 1, len(m.targets), (place, to)) for place, m in enumerate(log) for to in m.targets]
    declarations, stored = ["nodes from people.csv"], []
    for name, file in (("log", "log.csv"), ("plain", "plain.csv")):
        for suffix in ("", "unweighted", "undirected"):
            declarations.append(
                f'layer {name}{suffix} from {file} with target = "To", split = ";", {suffix or "directed"}'
            )
            model = Model(name + suffix, [replace(row, once=suffix == "unweighted") for row in edges])
            stored.append(model.both_ways(model.text) if suffix == "undirected" else model)
    stored = chance.choice([stored, stored[:3]])
    models = [random_layer(chance, stored, declarations, 4) for _ in range(3)]
    text = "\n".join([*declarations, *(f"layer x{place} = {each.text}" for place, each in enumerate(models))])
    for place, model in enumerate(models):
        assert pairs_of(text, tmp_path, f"x{place}") == model.pairs, text


def test_a_turned_layer_in_a_ring_has_the_canonical_form_of_the_turned_matrix():
    text = "layer x = {a -> b, b -> c, c -> a, a -> c}\nring p <- A(x^T) p\nring q <- A(x)^T q\nring r <- P(x^T) r"
    scenario = Interpreter(cache=False).run(Source("test", text)).scenario
    p, q, r = (ring.cycle for ring in scenario.rings)
    assert (p.key, p.text, r.text) == (q.key, "A(x)^T", "P(x^T)")


def test_weights_are_worked_out_exactly_and_a_parameter_may_name_a_layer(tmp_path):
    text = 'param w = 0.7; param l = "b"; layer a = {p -> q}; layer b = {q -> p: 3}\n'
    assert pairs_of(text + "layer x = (1 - $w) * a + $l * $w / 3 + a * $l", tmp_path) == {
        ("p", "q"): 0.3,
        ("q", "p"): pytest.approx(0.7),
        ("p", "p"): 3,
    }


def test_a_column_as_the_weight_leaves_out_what_has_none(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,My size\na,b,2\na,b,3\nb,a,\nb,c,0\nc,a,1.5\n")
    text = 'layer m from m.csv with unweighted\nlayer x = m with weight = "my size", undirected'
    assert pairs_of(text, tmp_path) == {("a", "b"): 5, ("b", "a"): 5, ("a", "c"): 1.5, ("c", "a"): 1.5}
    assert "1 edge" in only("missing-values", text, tmp_path)["message"]


def test_lengths_of_time_are_weights_in_seconds(tmp_path):
    (tmp_path / "m.csv").write_text("from,to,took\na,b,00:01:40\na,b,1:00:00\nb,a,00:00:00\n")
    assert pairs_of("layer m from m.csv\nlayer x = m with weight = took", tmp_path) == {("a", "b"): 3700}


@pytest.mark.parametrize(("room", "fits"), [(899, False), (900, True), (31, False)])
def test_a_product_is_refused_just_if_its_pairs_do_not_fit(tmp_path, monkeypatch, room, fits):
    monkeypatch.setattr(derived, "_MOST_PAIRS_AT_ONCE", 64)
    monkeypatch.setattr(derived, "free_memory", lambda: room * derived.BYTES_PER_PAIR)
    # Each of 30 people sits on two of three boards, so any two share one.
    edges = ", ".join(f"p{person} -> b{(person + step) % 3}" for person in range(30) for step in (0, 1))
    found = diagnostics(f"layer sits = {{{edges}}}\nlayer x = sits * sits^T", tmp_path)
    assert [each["code"] for each in found] == ([] if fits else ["product-too-large"])


def test_amounts_in_two_currencies_are_not_added_across_a_sum(tmp_path):
    for name, amount in (("x", "$5"), ("y", "€5"), ("z", "USD 2")):
        (tmp_path / f"{name}.csv").write_text(f"from,to,Paid\na,b,{amount}\n", "utf-8")
    text = "layer x from x.csv; layer y from y.csv; layer z from z.csv\nrank sum(Paid) by source from x + "
    assert "`€`" in only("two-currencies", text + "y", tmp_path)["message"]
    assert rows(text + "z", tmp_path)[0]["sum(Paid)"] == 7


@pytest.mark.parametrize("definition", ["{b -- a, b -> c}", "u + v", "(u + v^T)^T", "u + v where source != target"])
def test_an_undirected_edge_among_directed_ones_was_written_once(definition):
    text = f"layer u = {{b -- a}}; layer v = {{b -> c}}; layer x = {definition}"
    layer = Interpreter(cache=False).run(Source("test", text)).layers["x"]
    assert (layer.records.row_count, layer.records_as_written().row_count) == (3, 2)


# reach


def on_chains(edges, marked, wait):
    """The definition, applied until nothing changes. An edge is a start, a stop and a time."""
    found = {edge for edge in edges if edge[0] in marked}
    while more := {
        edge
        for edge in set(edges) - found
        if any(before[1] == edge[0] and 0 < edge[2] - before[2] <= wait for before in found)
    }:
        found |= more
    return found


@pytest.mark.parametrize("most_plain_steps", [inf, -1])
@pytest.mark.parametrize(
    ("seeds", "ends", "hours"), [("p1", "", 3), ("", "p2", 6), ("p1, p5", "p0", 8), ("p3", "", inf)]
)
def test_reach_keeps_the_edges_of_its_definition(tmp_path, monkeypatch, most_plain_steps, seeds, ends, hours):
    monkeypatch.setattr(compiling, "MOST_PLAIN_STEPS", most_plain_steps)
    log = random_log(len(seeds), count=70, people=12, hours=20)
    write_log(tmp_path, log)
    edges = [(m.source, to, m.time.timestamp()) for m in log for to in m.targets if to != m.source]
    kept = on_chains(edges, seeds.split(", "), hours * 3600) if seeds else set(edges)
    if ends:
        back = on_chains([(to, source, -time) for source, to, time in edges], [ends], hours * 3600)
        kept &= {(source, to, -time) for to, source, time in back}
    given = {"seeds": seeds and f"{{{seeds}}}", "ends": ends, "within": hours < inf and f"{hours} hours"}
    arguments = ", ".join(f"{name} = {value}" for name, value in given.items() if value)
    assert 0 < len(kept) < len(set(edges))
    assert pairs_of(f"{MAIL}layer x = reach(mail, {arguments})", tmp_path) == Counter(
        edge[:2] for edge in edges if edge in kept
    )


# since and until


@pytest.mark.parametrize("settings", ["same = Topic", "of = anyone", 'same = "topic", of = anyone'])
@pytest.mark.parametrize("function", ["since", "until"])
def test_same_and_anyone(tmp_path, function, settings):
    topics = ["Plan", "RE: [x] plan", "Lunch", "", "Re:"]
    log = [replace(each, topic=topics[place % 5]) for place, each in enumerate(random_log(3, count=90, hours=90))]
    write_log(tmp_path, log)

    def thread(message):
        return {"Plan": 1, "RE: [x] plan": 1, "Lunch": 2}.get(message.topic)

    def is_soon(message, target):
        for other in (each for each in log if grade(each.source) >= 2):
            wait = message.time - other.time if function == "since" else other.time - message.time
            meets = message.source in other.targets if function == "since" else other.source == target
            is_same = "same" not in settings or (thread(message) and thread(message) == thread(other))
            if is_same and (meets or "anyone" in settings) and timedelta(0) < wait <= timedelta(hours=9):
                return True
        return False

    text = f"{MAIL}layer x = mail where {function}((mail where source.grade >= 2), {settings}) <= 9 hours"
    assert strengths_of(text, tmp_path) == strengths(log, is_soon) != strengths(log, lambda *_: True)


def test_a_gap_that_only_a_loop_gives_is_counted(tmp_path):
    lines = ["01:00,a,a", "02:00,a,b", "03:00,c,b", "03:00,b,b", "04:00,b,c", "05:00,a,c"]
    (tmp_path / "m.csv").write_text("sent,from,to\n" + "".join(f"2024-01-01 {line}\n" for line in lines))
    text = "layer m from m.csv\nlayer x = m where since(m) <= 1 hour"
    assert "For 2 edges" in only("gap-finds-loop", text, tmp_path)["message"]
    assert pairs_of(text, tmp_path) == {("a", "b"): 1, ("b", "b"): 1, ("b", "c"): 1}


@pytest.mark.parametrize(
    ("condition", "targets"),
    [('"2024-01-03" - time == 36 hours', "a"), ('time - "2024" > 1 day', "bc"), ("time - min(time) == 1 day", "b")],
)
def test_the_difference_of_two_dates_is_a_duration(tmp_path, condition, targets):
    (tmp_path / "m.csv").write_text("sent,from,to\n2024-01-01 12:00,z,a\n2024-01-02 12:00,z,b\n2024-02-01 00:00,z,c\n")
    text = f'layer m from m.csv with timezone = "Asia/Tokyo"\nlayer x = m where {condition}'
    assert "".join(target for _, target in pairs_of(text, tmp_path)) == targets


# Texts


@pytest.mark.parametrize("copies", [1, MANY // 4])
def test_threads_and_domains_on_both_sides_of_the_size(copies):
    subjects = {
        " RE:Fwd: [ext]  AW : Élan\tNOW ": "élan now",
        "Review: re: terms [draft]": "review: re: terms [draft]",
        "[open tr: x": "[open tr: x",
        "wg:\xa0RV: ": "",
    }
    addresses = {"A@B@Firm.Example": "firm.example", "Ann <a@x.org>": "x.org", "no one": "", "a@": ""}
    for rewrite, cases in ((mail_texts.threads, subjects), (mail_texts.domains, addresses)):
        assert list(rewrite(Texts.of([*cases] * copies))) == [*cases.values()] * copies


@pytest.mark.parametrize("subject", ["", ",Subject"])
def test_ids_stay_with_their_ends(tmp_path, subject):
    lines = ["ann@firm.x,bob@firm.x;bob@home.x", "ann@home.x,bob@home.x", "bob@firm.x,cy@other.x;ann@firm.x"]
    (tmp_path / "m.csv").write_text(f"From,To{subject}\n" + "".join(f"{line}{subject}\n" for line in lines))
    (tmp_path / "n.csv").write_text("id,name\nann@firm.x,Ann\nann@home.x,Ann\nbob@firm.x,Bob\nbob@home.x,Bob\n")
    text = 'layer m from m.csv with addresses\nnodes from n.csv with merge = "name"\nlayer both = m with undirected\n'
    assert pairs_of(text + 'layer x = m where domain(target) == "home.x"', tmp_path) == {("Ann", "Bob"): 1}
    assert pairs_of(text + 'layer x = m^T where id(target) == "ann@home.x"', tmp_path) == {("Bob", "Ann"): 1}
    assert pairs_of(text + "layer x = both + 0 * m where recipients() == 2", tmp_path).keys() == {
        ("Ann", "Bob"), ("Bob", "Ann"), ("Bob", "cy@other.x"), ("cy@other.x", "Bob")
    }  # fmt: skip
    assert pairs_of(text + 'layer x = m * m where domain(target) == "other.x"', tmp_path) == {("Ann", "cy@other.x"): 2}
    assert (
        "id(source)" in only("labels-hide-ids", text + 'layer x = m where contains(source, "@home")', tmp_path)["hint"]
    )
    assert scores(text + 'rank 1 * (domain(node) == "firm.x")', tmp_path) == {"Ann": 1, "Bob": 1, "cy@other.x": 0}


# Numbers


@pytest.mark.parametrize(
    ("condition", "senders"),
    [
        ("post == 1234567890123456701", "a"),
        ("post > 1234567890123456701", "bc"),
        ("1234567890123456702 >= post", "ab"),
        ("post in {1234567890123456703, 5}", "c"),
        ("post != $post", "ac"),
        ("post == parent", "b"),
    ],
)
def test_long_whole_numbers_are_compared_by_all_their_digits(tmp_path, condition, senders):
    lines = (f"{who},z,123456789012345670{place},1234567890123456702\n" for place, who in enumerate("abc", start=1))
    (tmp_path / "m.csv").write_text("from,to,post,parent\n" + "".join(lines))
    text = f"param post = 1234567890123456702\nlayer m from m.csv\nlayer x = m where {condition}"
    assert "".join(source for source, _ in pairs_of(text, tmp_path)) == senders


def test_totals_are_exact_in_any_order_and_at_any_scale():
    chance = np.random.default_rng(0)
    groups = chance.integers(3, size=3000)
    values = chance.normal(size=3000) * np.array([1e-300, 1, 1e300])[groups]
    totals = summaries.summarised("sum", Cells(values), groups, 4).values
    order = chance.permutation(3000)
    assert (
        summaries.summarised("sum", Cells(values[order]), groups[order], 4).values[:3].tolist() == totals[:3].tolist()
    )
    assert totals[:3] == pytest.approx([fsum(values[groups == group]) for group in range(3)], rel=3e-16, abs=0)
    assert np.isnan(totals[3])


def test_missing_values_of_the_ends_are_put_down_to_their_nodes(tmp_path):
    (tmp_path / "n.csv").write_text("id,title\na,boss\nb,\nc,\nd,\n")
    text = "layer m = {a -> b, b -> a, b -> c, c -> a}\nnodes from n.csv\n"
    found = only("missing-values", text + 'layer x = m where source.title == "boss"', tmp_path)
    assert found["message"] == "2 sources have no `title`, so 3 of their edges are left out."
    assert "`b` and `c`" in found["hint"]
    assert not diagnostics(text + 'layer x = m where source.title == "boss" or missing(source.title)', tmp_path)


# In trials


@pytest.mark.parametrize(
    "layer", ["mail * mail^T", "(mail * mail^T where source != target)", "(mail + ties)^T", "talk"]
)
def test_per_period_is_that_of_the_period_alone(tmp_path, layer):
    write_log(tmp_path, random_log(1, count=40))
    rest = f"layer ties = {{p1 -> p2}}; layer talk = mail with undirected, unweighted\nrank instrength({layer})"
    table = rows(f"{MAIL}{rest} per day", tmp_path)
    day = table[len(table) // 2]["period"]
    alone = scores(MAIL.replace("mail", "whole") + f'layer mail = whole where time == "{day}"\n{rest}', tmp_path)
    in_table = {row["node"]: row[f"instrength({layer})"] for row in table if row["period"] == day}
    assert +Counter(in_table) == +Counter(alone) != Counter()


def test_a_resample_does_not_change_how_many_recipients_a_record_had(tmp_path):
    write_log(tmp_path, [replace(each, targets=each.targets[:1]) for each in random_log(2)])
    text = MAIL + "layer x = mail where {}\nrank outstrength(x) with resamples = 20"
    ours, theirs = (document(text.format(each), tmp_path) for each in ("recipients() == 1", "true"))
    assert ours["outputs"][0]["rows"] == theirs["outputs"][0]["rows"]
