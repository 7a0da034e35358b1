import json
import re

import pytest

from tacmm_lang.common.shipped import EXAMPLES, GRAMMAR
from tacmm_lang.syntax import grammar
from tacmm_lang.syntax.grammar import reserved_words
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

RESERVED = """layer layers nodes node param ring score rank explain compare describe sweep expect from with where top to
for against length within and or not in true false I""".split()  # noqa: SIM905


def test_the_grammar_has_no_conflicts():
    assert grammar._from_grammar(strict=True).rules


def test_the_shipped_tables_are_those_of_the_grammar(monkeypatch):
    """If not, run `python -m tacmm_lang.syntax.grammar`."""
    shipped, built = grammar._from_tables(), grammar._from_grammar()
    assert set(shipped.rules) == set(built.rules)
    sources = [Source("test", file.read_text("utf-8") + "\nrank (") for file in EXAMPLES.glob("*/*.tacmm")]
    wanted = list(map(parse, sources))
    monkeypatch.setattr("tacmm_lang.syntax.parser.lalr", lambda: built)
    assert list(map(parse, sources)) == wanted


def test_no_more_words_are_reserved():
    assert reserved_words() == set(RESERVED)


@pytest.mark.parametrize("name", ["topic", "layer2", "ranking", "inbox", "Inbox", "связь", "निकट", "damping", "tau"])
def test_names_that_look_like_keywords_or_use_other_scripts(name):
    program = parse(Source("test", f"layer {name} = {{a -> b}}; ring {name} <- A({name})ᵀ {name}; rank {name} top 1"))
    assert not program.diagnostics and program.statements[1].steps[0].origin.name == name


def test_the_editor_grammar_colours_every_reserved_word():
    rules = json.loads(GRAMMAR.with_name("tacmm.tmLanguage.json").read_text("utf-8"))["patterns"]

    def scope(word):
        return next((rule.get("name") for rule in rules if re.fullmatch(rule["match"], word)), "")

    assert all(scope(word).startswith(("keyword.control", "constant.language")) for word in RESERVED)
    assert [scope(word).partition(".")[0] for word in ("topic", "<-", '"a""b"', "1e-9")] == [
        "",
        "keyword",
        "string",
        "constant",
    ]


@pytest.mark.parametrize(
    ("line", "keywords"),
    [
        ("trace mail, chat within 2 days", ["trace", "within", "days"]),
        ("layer a = b; trace a within $n hours", ["layer", "trace", "within", "hours"]),
        ("rank sum(x) by team per month", ["rank", "by", "per month"]),
        ("trace <- G(m)^T per", []),
        ("score by = per + days", ["score"]),
        ("rank per top 1", ["rank", "top"]),
        ("rank days, by, per top 1", ["rank", "top"]),
    ],
)
def test_the_editor_grammar_colours_the_other_words_only_where_they_are_keywords(line, keywords):
    rules = json.loads(GRAMMAR.with_name("tacmm.tmLanguage.json").read_text("utf-8"))["patterns"]
    found = []
    for rule in rules:
        scopes = {"0": rule} | rule.get("captures", {})
        groups = [
            int(key) for key, scope in scopes.items() if re.match("keyword.(control|other)", scope.get("name", ""))
        ]
        found += [(each.start(n), each[n].strip()) for each in re.finditer(rule["match"], line) for n in groups]
    assert [word for _, word in sorted(found)] == keywords
