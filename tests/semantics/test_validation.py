import pytest

from tacmm_lang.interpreter.checking import check
from tacmm_lang.semantics.read_aloud import read_step
from tacmm_lang.syntax.source import Source

DATA = "layer wayne from wayne.csv; layer lex from wayne.csv; nodes from people.csv; param cut = 2\n"


@pytest.fixture
def mistakes(tmp_path):
    (tmp_path / "wayne.csv").write_text("source,target,year\nann,bob,2020\n")
    (tmp_path / "people.csv").write_text("id,company,age,Job title\nann,E-Corp,30,x\nbob,Wayne,41,y\n")
    return lambda text: check(Source("test", DATA + text, tmp_path)).diagnostics


@pytest.mark.parametrize(
    ("text", "code", "mention"),
    [
        ("ring r <- A(wanye)^T r", "unknown-layer", "`wayne`"),
        ("ring r0 <- A(wayne) r1\nr1 <- A(lex) r2", "open-ring", "`r2 <- A(lex) r0`"),
        ("ring hub <- A(wayne) hubb", "open-ring", "did you mean `hub`"),
        ("ring x <- A(wayne) x\ny <- A(lex) y", "separate-cycles", "`y <- y`"),
        ("ring x <- A(wayne) x\nx <- A(lex) x", "defined-twice", "line 2"),
        ("ring x <- A(wayne) y, y <- A(lex) y", "used-twice", "nothing uses `x`"),
        ("ring leak:", "ring-without-steps", "below"),
        ("ring m = A(lex); ring m = A(lex)", "defined-twice", "ring `m`"),
        ("layer lex = {a -> b}", "defined-twice", "layer `lex`"),
        ("ring r <- a(lex) r", "unknown-function", "`A`"),
        ("rank strength(lex)", "unknown-function", "`instrength` or `outstrength`"),
        ("ring r <- pagerank(lex) r", "wrong-type", "D(pagerank(lex))"),
        ("ring r <- A(lex) - 0.5 * A(wayne) r", "negative-weight", "negative"),
        ("ring r <- A(lex) A(lex) + I r", "product-in-sum", "Bracket"),
        ("ring r <- G(lex, damping = 1.5) r", "out-of-range", "at most 1"),
        ("ring r <- G(lex, dampng = 0.5) r", "unknown-option", "`damping`"),
        ("ring r <- G(lex, 0.5) r", "wrong-arguments", "damping = 0.85"),
        ("ring r <- G(lex, seeds = {}) r", "no-seeds", "at least one"),
        ("ring m = A(lex) with tau = 0", "out-of-range", "above 0"),
        ("ring m = A(lex) with method = lader", "unknown-choice", "`ladder`"),
        ("ring m = " + "A(lex) " * 201, "ring-too-long", "200"),
        ("ring r <- D(s) A(lex) r; score s = r * 2", "circular-definition", "needs"),
        ("score s = t; score t = s", "circular-definition", "`s` needs `t` needs `s`"),
        ("layer x = x where weight > 1", "circular-definition", "`x`"),
        ("ring m = A(lex); ring n = A(wayne); rank r0", "ambiguous-name", "`m.r0` or `n.r0`"),
        ("ring m = A(lex); rank m.r1", "unknown-name", "r0"),
        ("ring mix = A(lex); rank mx.r0", "unknown-ring", "`mix`"),
        ("ring m = A(lex); rank m", "unknown-name", "That is a ring"),
        ("rank wayne", "unknown-name", "pagerank(wayne)"),
        ("rank age where age > cut", "unknown-name", "$cut"),
        ("rank age where company == Wayne", "unknown-name", '"Wayne"'),
        ("rank age, job_title", "unknown-name", 'attr("Job title")'),
        ('rank age, attr("job")', "unknown-attribute", "job"),
        ("rank company", "wrong-type", "text"),
        ("rank age where age", "wrong-type", "age > 0"),
        ("rank age where node == 7", "wrong-type", '"7"'),
        ("rank age top 0", "out-of-range", "whole number"),
        ("rank age top $n", "unknown-parameter", "`n`"),
        ("rank pagernk(lex)", "unknown-function", "`pagerank`"),
        ("rank pagerank(lex, wayne)", "wrong-arguments", "a + b"),
        ("rank A(lex)", "wrong-type", "ring"),
        ("rank age to out.pdf", "unknown-export-format", ".xlsx"),
        ("rank age to ./wayne.csv", "overwrites-input", "wayne.csv"),
        ("rank age to a.csv; rank age to a.csv", "written-twice", "a.csv"),
        ("compare age", "wrong-arguments", "two"),
        ("sweep wayne length 3 against age", "out-of-range", "longer than 2"),
        (
            "".join(f"layer l{i} = {{a -> b}};" for i in range(5)) + "sweep l0, l1, l2, l3, l4 against age",
            "sweep-too-large",
            "9,864,100",
        ),
        ("layer x = lex where yaer > 1", "unknown-attribute", "`year`"),
        ("layer x from wayne.csv with undirectd", "unknown-option", "`undirected`"),
        ("layer x from wayne.csv with directed, undirected", "conflicting-options", "both"),
        ("layer x = {a -> b: -1}", "negative-weight", "negative"),
        ("score age = 1; rank age", "shadowed-name", 'attr("age")'),
    ],
)
def test_one_mistake_gets_one_helpful_message(mistakes, text, code, mention):
    (found,) = mistakes(text)
    assert found.code == code
    assert mention in f"{found.message} {found.hint}"
    assert found.hint and found.span.line >= 2


def test_all_mistakes_come_in_one_run_and_in_source_order(mistakes):
    found = mistakes(
        "rank r\nring r <- A(lx) r\nlayer z from nowhere.csv\nscore = 3\nscore s = A(lex\nlayer q = {a -> b: -1}"
    )
    assert [each.span.line for each in found] == [3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    "text",
    [
        "layer x from\nring r <- A(x) r",
        "ring r0 <- A(lex r1\nr1 <- A(lex) r0\nrank r0, r1",
        "ring k:\nr0 <- A(lex) r1\nr1 <- A(lex) * r0\nrank k.r0, r1",
        "ring m = A(lex\nrank r0, m.r0",
        "score s = 1 +\nrank s",
    ],
)
def test_a_syntax_mistake_is_not_repeated_as_unknown_names(mistakes, text):
    assert len(mistakes(text)) == 1


def test_declarations_may_stand_in_any_order(mistakes):
    assert not mistakes("rank s; score s = r; ring r <- A(x) r; layer x = lex where weight > $w; param w = 0")


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_of_scores_is_refused(mistakes, order):
    chain = ["score s0 = 1", *(f"score s{i + 1} = s{i} + s{i}" for i in range(400))]
    assert {each.code for each in mistakes("\n".join(chain[::order]))} == {"nested-too-deeply"}


@pytest.mark.parametrize(
    ("matrix", "reading"),
    [
        ("A(w)^T", "those who point to it in w are high in r"),
        ("A(w)", "those it points to in w are high in r"),
        ("(2 * A(w) + I)^T", "those who point to it in w are high in r (weight 2), or it is itself high in r"),
        ("P(w)", "those it points to in w are, on average, high in r"),
        ("D(in w)", "it is high in r and meets the condition in w"),
    ],
)
def test_steps_are_read_in_the_right_direction(matrix, reading):
    (ring,) = check(Source("test", f"layer w = {{a -> b}}; ring r <- {matrix} r")).rings
    assert read_step(ring.steps[0]) == f"a node is high in r when {reading}"
