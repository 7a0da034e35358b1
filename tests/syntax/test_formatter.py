from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tacmm_lang.common.shipped import EXAMPLES
from tacmm_lang.interpreter.checking import check
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import scan
from tests.scenarios import tacmm
from tests.strategies import DATA, FILTER, STATEMENT, damaged


def tidy(text):
    return formatted(Source("test", text))


@pytest.mark.parametrize(
    ("messy", "clean"),
    [
        (
            "LAYER a FROM a.csv;layer long from “b c.csv” With undirected",
            'layer a    from a.csv\nlayer long from "b c.csv" with undirected',
        ),
        (
            "ring k :\nx←A( a )ᵀy # one\n# why\nlonger<-A(a)^t x#two",
            "ring k:\n  x <- A(a)^T y  # one\n  # why\n  longer <- A(a)^T x  #two",
        ),
        (
            "ring:\nx<-A(a) yy # 1\nyy<-G(a,seeds={p:1,q}) x # 2",
            "ring:\n  x  <- A(a) yy                    # 1\n  yy <- G(a, seeds = {p: 1, q}) x  # 2",
        ),
        ("layer t={a->b:2,\nb--c\n}\n\n\n\nlayer e={ }", "layer t = { a -> b: 2,\n  b -- c\n}\n\nlayer e = {}"),
        ("score s=-x^t- -1*(y<-1)", "score s = -x^t - -1 * (y < -1)"),
        ("RANK  a*b ,max(a,b)  TOP 3 where x>=1", "rank a*b, max(a,b) top 3 where x >= 1"),
        ("trace(a where x>1),bᵀ with same=Subject", "trace (a where x > 1), b^T with same = Subject"),
        ("rank count() by a,b from(x where 1<=y<3)^t", "rank count() by a, b from (x where 1 <= y < 3)^T"),
        ("layer r=reach(m,ends={a},within=2 days)*b", "layer r = reach(m, ends = {a}, within = 2 days) * b"),
        ("ring r<-($w/2*A(a)+(1-$w)*A(b))^T r", "ring r <- ($w / 2 * A(a) + (1 - $w) * A(b))^T r"),
        ("SWEEP k.r Over w in{0,-1} top 2", "sweep k.r over w in {0, -1} top 2"),
    ],
)
def test_layout(messy, clean):
    assert tidy(messy) == clean + "\n"


@st.composite
def untidy(draw):
    """Spaces, capitals, comments and line breaks thrown in between the tokens."""
    text = draw(st.just(DATA) | st.just("")) + draw(FILTER) + draw(STATEMENT | damaged())
    random, pieces, done = draw(st.randoms(use_true_random=True)), [], 0
    for token in scan(text):
        written = text[token.start : token.end]
        pieces += [text[done : token.start], written.upper() if token.is_keyword and random.random() < 0.3 else written]
        if token.kind in ("COMMA", "ARROW", "LPAR", "LBRACE", "END"):
            pieces.append(random.choice(["", "", "  ", "\n", " # note, (\n", "\n\n# alone\n\t"]))
        done = token.end
    return "".join(pieces)


@given(untidy())
def test_the_contract(text):
    def comments(text):
        return [token.value.rstrip() for token in scan(text) if token.kind == "COMMENT"]

    def meaning(text):
        scenario = check(Source("test", text))
        return parse(Source("test", text)).statements, [(ring.cycle.text, ring.shift) for ring in scenario.rings]

    text = Source("test", text).text
    assume(not parse(Source("test", text)).diagnostics)
    clean = tidy(text)
    assert tidy(clean) == clean
    assert comments(clean) == comments(text)
    assert meaning(clean) == meaning(text)


def test_the_examples_are_formatted(call):
    assert call("fmt", "--check", EXAMPLES) == (0, "", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_encoding_and_line_ends(call, encoding):
    file = Path("s.tacmm")
    file.write_text("param  é=1\n", encoding, newline="\r\n")
    assert call("fmt", "--check", ".")[:2] == (1, "Would format s.tacmm\n")
    assert call("fmt", file)[0] == 0
    assert file.read_bytes() == "param é = 1\r\n".encode(encoding)


def test_a_broken_file_is_left_alone_and_the_others_are_formatted(call):
    Path("a.tacmm").write_text("rank  (")
    Path("b.tacmm").write_text("rank  x")
    status, _, err = call("fmt", ".")
    assert status == 1 and "a.tacmm:1" in err
    assert [Path(name).read_text() for name in ("a.tacmm", "b.tacmm")] == ["rank  (", "rank x\n"]


def test_standard_input():
    assert tacmm("fmt", "-", input="RANK x").stdout == "rank x\n"
