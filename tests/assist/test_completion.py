import pytest
from hypothesis import given
from hypothesis import strategies as st

from tacmm_lang.assist.completion import suggestions
from tacmm_lang.assist.lookup import Lookup
from tacmm_lang.assist.topics import STATEMENTS, TOPICS, topic
from tacmm_lang.runtime.outlines import check
from tacmm_lang.runtime.session import Session
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import STATEMENT_WORDS
from tests.strategies import DATA, SOUP, damaged


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    (folder / "my data").mkdir()
    (folder / "mail.csv").write_text("source,target,year\nAnn Lee,Bob,2024\nBob,Ann Lee,2025\n")
    (folder / "people.csv").write_text("id,company,Job title\nBob,E,boss\n")
    text = 'layer mail from mail.csv; layer "co-work" = {}; nodes from people.csv; param cutoff = 1\n'
    session = Session(cache=False)
    session.run(Source("test", text + "ring leak: collects <- A(mail) collects; score sly = collects", folder))

    def offered(typed):
        found = suggestions(typed, session.state.scenario, folder, session.state.labels.starting_with, True)
        return [typed[: each.start] + each.text for each in found]

    return offered


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("exp", ["explain", "expect"]),
        ("rank co", ["rank collects", "rank company"]),
        ("sly * col", ["sly * collects"]),
        ("rank leak.", ["rank leak.collects"]),
        ("rank sly, job", ['rank sly, attr("Job title")']),
        ("rank sly w", ["rank sly where"]),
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
        ("layer x = mail where y", ["layer x = mail where year"]),
        ('explain sly for "Ann L', ['explain sly for "Ann Lee"']),
        ("explain sly for b", ['explain sly for "Bob"']),
        ("describe; describe ma", ["describe; describe mail"]),
        ("rank # co", []),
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
    assert tuple(STATEMENTS) == STATEMENT_WORDS and all(map(topic, TOPICS))
    examples = "\n".join(example for _, *examples in STATEMENTS.values() for example in examples)
    assert not parse(Source("help", examples)).diagnostics
