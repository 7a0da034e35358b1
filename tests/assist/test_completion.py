import pytest
from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.assist.completion import suggestions
from tacmm_lang.assist.keywords import clauses_of, keywords_among
from tacmm_lang.assist.lookup import Lookup
from tacmm_lang.assist.topics import STATEMENT_HELP, TOPICS, topic
from tacmm_lang.data_requests import INPUT_OPTIONS
from tacmm_lang.interpreter.checking import check
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.interpreter.vocabulary import FileVocabulary, SessionVocabulary
from tacmm_lang.network.texts import MANY, Texts
from tacmm_lang.runtime.cells import matches
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.statements import STATEMENTS
from tacmm_lang.syntax.grammar import clause_terminals
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import STATEMENT_WORDS
from tests.strategies import DATA, SOUP, damaged


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    (folder / "my data").mkdir()
    (folder / "mail.csv").write_text("source,target,year,kind\nAnn Lee,Bob,2024,memo\nBob,Ann Lee,2025,reply\n")
    (folder / "people.csv").write_text("id,company,Job title\nBob,E,boss\nAnn Lee,Lex Corp,aide\n")
    text = 'layer mail from mail.csv; layer "co-work" = {}; nodes from people.csv; param cutoff = 1\n'
    session = Interpreter(cache=False)
    session.run(Source("test", text + "ring leak: collects <- A(mail) collects; score sly = collects", folder))

    vocabulary = SessionVocabulary(session)

    def offered(typed):
        found = suggestions(typed, session.state.scenario, folder, vocabulary, True)
        return [typed[: each.start] + each.text for each in found]

    return offered


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("exp", ["explain", "expect"]),
        ("rank coll", ["rank collects"]),
        ("rank compa", ["rank company"]),
        ("sly * col", ["sly * collects"]),
        ("rank leak.", ["rank leak.collects"]),
        ("rank sly, job", ['rank sly, attr("Job title")']),
        ("rank sly w", ["rank sly where", "rank sly with"]),
        ("rank sly where in m", ["rank sly where in mail"]),
        ("rank sly top $", ["rank sly top $cutoff"]),
        ("rank pagerank(co", ['rank pagerank("co-work"']),
        ("rank pagerank(mail, d", ["rank pagerank(mail, damping"]),
        ("rank versatility(mail, coupling = o", ["rank versatility(mail, coupling = ordered"]),
        ("ring first <- G", ["ring first <- G("]),
        ("ring first <- A(mail) b, b <- A(mail) f", ["ring first <- A(mail) b, b <- A(mail) first"]),
        ("ring with me", ["ring with method"]),
        ("layer x from m", ["layer x from mail.csv", 'layer x from "my data/']),
        ("layer x from a.csv with und", ["layer x from a.csv with undirected"]),
        ("layer x from a.csv with loops = d", ["layer x from a.csv with loops = drop"]),
        ("layer x = mail where k", ["layer x = mail where kind"]),
        ('explain sly for "Ann L', ['explain sly for "Ann Lee"']),
        ("explain sly for b", ['explain sly for "Bob"']),
        ("describe; describe ma", ["describe; describe mail"]),
        ("rank # co", []),
        ("explain sly for lee", ['explain sly for "Ann Lee"']),
        ("ring gives <- A(mail) takes\n  ta", ["ring gives <- A(mail) takes\n  takes"]),
        ("ring gives <- A(mail) takes, ", ["ring gives <- A(mail) takes, takes"]),
        ("ring r:\n  x1 <- A(mail) x2\n  x2 <- I x", ["ring r:\n  x1 <- A(mail) x2\n  x2 <- I x1"]),
        ("ring x1 <- I x2\n  x2 <- D(co) x3 <- I x", ["ring x1 <- I x2\n  x2 <- D(co) x3 <- I x1"]),
        ("ring x1 <- I x2\nring y1 <- I x", []),
        ("ring x1 <- I x2\n  x2 <- A(m", ["ring x1 <- I x2\n  x2 <- A(mail"]),
        ("sly where company == ", ['sly where company == "E"', 'sly where company == "Lex Corp"']),
        ('sly where company != "l', ['sly where company != "Lex Corp"']),
        ('sly where company not in {"E", c', ['sly where company not in {"E", "Lex Corp"']),
        ('sly where attr("Job title") == b', ['sly where attr("Job title") == "boss"']),
        ("sly where node == A", ['sly where node == "Ann Lee"']),
        ("layer x = mail where kind == r", ['layer x = mail where kind == "reply"']),
        ("layer x = mail where year >= 20", ["layer x = mail where year >= 2024", "layer x = mail where year >= 2025"]),
        ("layer x = mail where target == B", ['layer x = mail where target == "Bob"']),
        ("layer x = mail where source.compa", ["layer x = mail where source.company"]),
        ("layer x = mail where source.company == L", ['layer x = mail where source.company == "Lex Corp"']),
        ("layer x = mail + 2 * c", ['layer x = mail + 2 * "co-work"']),
        ("layer x = mail where since(mail) < 2 d", ["layer x = mail where since(mail) < 2 days"]),
        ("sly * 2 d", []),
        ("sly where contains(company, l", ['sly where contains(company, "Lex Corp"']),
        ("layer x = mail where page", []),
        ("score x <- A(mail)^T sl", ["score x <- A(mail)^T sly"]),
        ("pagerank(mail, seeds = {B", ['pagerank(mail, seeds = {"Bob"']),
        ("pagerank(mail, seeds = sl", ["pagerank(mail, seeds = sly"]),
        ("pagerank(mail where ki", ["pagerank(mail where kind"]),
        ("trace (mail^T where kind == r", ['trace (mail^T where kind == "reply"']),
        ("trace mail where recip", ["trace mail where recipients("]),
        ("trace mail, mail with same = k", ["trace mail, mail with same = kind"]),
        ("rank count() by ki", ["rank count() by kind"]),
        ("rank count() by kind from m", ["rank count() by kind from mail"]),
        ("rank weight from mail where ki", ["rank weight from mail where kind"]),
        ("layer x = re", ["layer x = reach("]),
        ("layer x = reach(mail, ends = sl", ["layer x = reach(mail, ends = sly"]),
        ("layer x = reach(mail, wi", ["layer x = reach(mail, within"]),
        ("layer x = mail where since(mail, of = a", ["layer x = mail where since(mail, of = anyone"]),
        ("layer x = mail with un", ["layer x = mail with undirected", "layer x = mail with unweighted"]),
        ("screen mail, mail against m", ["screen mail, mail against mail"]),
        ("sweep sl", ["sweep sly"]),
        ("sweep sly over c", ["sweep sly over cutoff"]),
    ],
)
def test_what_is_offered(offered, typed, wanted):
    assert offered(typed) == wanted


@given(SOUP | damaged(), st.integers(0, 400))
def test_any_text_can_be_completed_and_looked_up(offered, text, offset):
    assert all(isinstance(each, str) for each in offered(text[:offset]))
    source = Source("test", DATA + text)
    lookup = Lookup(source, parse(source), check(source), (offset * 7) % (len(source.text) + 1))
    assert all(any(entry) for entry in lookup.meaning())
    assert lookup.definition() is None or lookup.definition().line <= len(source.lines)


def test_every_topic_has_help_and_its_examples_parse():
    assert set(STATEMENT_HELP) == set(STATEMENT_WORDS) and all(map(topic, TOPICS))
    examples = "\n".join(example for _, *examples in STATEMENT_HELP.values() for example in examples)
    assert not parse(Source("help", examples)).diagnostics


def test_whatever_is_declared_is_offered(offered):
    assert set(STATEMENT_WORDS) <= set(offered(""))
    assert {clause for word in STATEMENTS for clause in clauses_of(word)} == set(keywords_among(clause_terminals()))
    for word, statement in STATEMENTS.items():
        assert {f"{word} x {clause}" for clause in clauses_of(word)} <= set(offered(f"{word} x "))
        assert offered(f"{word} x with ") == [f"{word} x with {option.name}" for option in statement.options]
        assert (f"{word} mail" in offered(f"{word} ")) == statement.takes_layers
    for name, option in INPUT_OPTIONS.items():
        start = {"layer": "layer x", "layers": "layers", "nodes": "nodes"}[option.purposes[0]] + " from x.csv with "
        assert start + name in offered(start)
        assert len(offered(f"{start}{name} = ")) >= len(option.choices)
    starts = ("ring x <- ", "rank ", "layer x = mail where ", "layer x = ")
    everywhere = {text.removeprefix(start) for start in starts for text in offered(start)}
    assert {f"{name}(" for name in BUILTINS} <= everywhere


@pytest.mark.parametrize("padding", [0, MANY])
def test_few_and_many_labels_are_matched_alike(padding):
    texts = Texts.of(["Émile (x)", "a.b@c.org", "ann", "Jo Ann", *map(str, range(padding))])
    found = {prefix: texts.take(matches(texts, prefix)) for prefix in ("é", "AN", "jo a", "b@", "x)", "[", "\\")}
    assert found == {
        "é": ["Émile (x)"], "AN": ["ann"], "jo a": ["Jo Ann"], "b@": ["a.b@c.org"], "x)": ["Émile (x)"], "[": [],
        "\\": [],
    }  # fmt: skip


def test_an_editor_gets_labels_and_values_from_the_files_that_can_be_read(tmp_path):
    (tmp_path / "mail.csv").write_text("source,target,kind\n1,2,memo\n")
    (tmp_path / "people.csv").write_text("id,name\n1,Ann\n2,Bob\n")
    text = 'layer mail from mail.csv\nlayer lost from lost.csv\nnodes from people.csv with label = "name"\n'
    vocabulary = FileVocabulary()
    vocabulary.program = parse(Source("test", text + "layer few = mail where weight > 0\nexplain x for ", tmp_path))
    assert vocabulary.labels("", 9) == ["Ann", "Bob"]
    assert vocabulary.edge_values(["few"], "kind", "", 9) == ["memo"]
    (tmp_path / "people.csv").write_text("id,name\n1,Annie\n2,Bob\n")
    assert vocabulary.labels("a", 9) == ["Annie"]
