"""Random scenarios that are well formed, though not always valid."""

from hypothesis import strategies as st

from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.syntax.grammar import reserved_words

DATA = """
layer a = {p -> q: 2, q -> r, r -> p, s -> s: 1e-200}; layer b = {p -- s, t -> q: 1e200}; layer e = {}
nodes from people.csv; param n = 2; param w = "p"
ring k: x <- A(a)^T y, y <- G(b) x
"""
PEOPLE = "id,age,team\np,1,red\nq,,blue\nz,-3.5,\n"


def pick(*words):
    return st.sampled_from(words)


def form(template, *parts):
    return st.builds(template.format, *parts)


def named(role):
    return pick(*(name for name, builtin in BUILTINS.items() if builtin.role == role))


LAYER = pick("a", "b", "e", "a + b", "0 * a", "1e300 * b + a", "f")
NUMBER = pick("0", "1", "0.5", "1e308", "1e-300", "$n")
ATOM = (
    NUMBER
    | pick("x", "k.y", "age", "team", "node", '"p"', "$w", "true", "(in a)")
    | form("{}({})", named("measure"), LAYER)
)
SCORE = st.recursive(
    ATOM,
    lambda inner: (
        form("({} {} {})", inner, pick("+", "-", "*", "/", "^", "<", "==", "!=", "and", "or"), inner)
        | form("{}({})", named("function") | pick("-", "max"), inner)
        | form("({} in {{p, 1, red}})", inner)
    ),
    max_leaves=4,
)
MATRIX = st.recursive(
    form("{}({})", pick("A", "P", "G"), LAYER)
    | pick("I", "G(a, damping = 1, seeds = {z})", "G(b, damping = 0)")
    | form("D({})", SCORE),
    lambda inner: form("({})^T", inner) | form("{} {}", inner, inner) | form("({} * {} + {})", NUMBER, inner, inner),
    max_leaves=3,
)
CONDITION = form("{} {} {}", SCORE, pick("<", "==", ">="), SCORE)
STATEMENT = st.one_of(
    form("ring m = {} {}\nrank m.r0; explain m.r0 {}", MATRIX, pick("", "with tau = 0.5"), pick("", "for z", "for q")),
    form("rank {}, {} where {} top 3", SCORE, SCORE, CONDITION),
    form("explain {} {}", SCORE, pick("", "for p", "for z top 1")),
    form("compare {}, {}; describe", SCORE, SCORE),
    form("expect {}", CONDITION | form("{} ~ {}", SCORE, SCORE)),
    form("sweep a, e length 1 against {}", SCORE),
)
FILTER = form(
    "layer f = a where {} {} {}\n", pick("weight", "source", "1"), pick("<", "=="), pick("target", "2", '"p"')
)


WORDS = [
    *sorted(reserved_words()),
    *["A(", "G(", "D(", "pagerank(", "a", "b", "x", "y", "k", "age", "1", "0.5", "1e999", "$n", "$", "tau", "out.csv"],
    *["<-", "->", "--", "^T", "ᵀ", "←", '"p"', '"', "'", "“", "# c", "\n", "\0", "\x1b", "é", *"(){},:;=+-*/^.<~"],
]
SOUP = st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join) | st.text(max_size=30)


@st.composite
def damaged(draw):
    """A well-formed statement with a stretch replaced by anything."""
    text = draw(STATEMENT | FILTER | st.just(DATA))
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(SOUP | st.just("")) + text[start + draw(st.integers(0, 8)) :]
