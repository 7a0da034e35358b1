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


LAYER = pick("a", "b", "e", "a + b", "0 * a", "1e300 * b + a", "f", "a^T", "a * b^T", "(a where weight > 1)")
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
    *[
        "<-",
        "->",
        "--",
        "over",
        "^T",
        "ᵀ",
        "←",
        '"p"',
        '"',
        "'",
        "“",
        "# c",
        "\n",
        "\0",
        "\x1b",
        "é",
        *"(){},:;=+-*/^.<~",
    ],
]
SOUP = st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join) | st.text(max_size=30)


@st.composite
def damaged(draw):
    """A well-formed statement with a stretch replaced by anything."""
    text = draw(STATEMENT | FILTER | st.just(DATA))
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(SOUP | st.just("")) + text[start + draw(st.integers(0, 8)) :]


# Scenarios on logs. They are mostly valid, so that they reach the data.

LOG_FILES = {
    "mail.csv": "sent,from,to,topic,size\n2024-03-01 09:00,p,q;r,Plan,3\n2024-03-01 09:30,q,r,re: plan,\n"
    "2024-03-31 23:30,r,p;p2,,1e300\n,q,q,Lunch,0\n2024-04-02 08:00,p2,z,Plan,-1\n",
    "met.csv": "from,to,day,topic\np,q,3/1/2024,Plan\nr,s,3/14/2024,Golf\n",
    "staff.csv": "id,name,age,hired,known\np,Pat,1,14.03.2020,1\np2,Pat,,,\nq,,4,01.01.2024,1\nz,Zed,-3.5,,0\n",
}
LOG_DATA = """
layer mail from mail.csv with target = "to", split = ";", unweighted, timezone = "Europe/Paris"
layer met from met.csv with undirected; layer ties = {p -> q: 2, r -- s}; layer none = mail where false
nodes from staff.csv with merge = "name"; score busy = outstrength(mail)
"""
TIMED = pick("mail", "met", "none", "mail + 0.5 * met", "0 * mail", "mail^T", "reach(mail, seeds = p, ends = known)")
DATE = pick('"2024"', '"2024-03"', '"2024-W13"', '"2024-03-31 23:30"', '"2024-03-01T08:00Z"', '"0001"', '"9999"')
RELATION = pick("<", "<=", "==", "!=", ">")
DURATION = st.recursive(
    form("{}({}{})", pick("since", "until"), TIMED, pick("", "", ", same = topic", ", of = anyone"))
    | form("(time - {})", pick("min(time)", "time"))
    | pick("1 hour", "0 days", "1e300 weeks"),
    lambda inner: (
        form("({} {} {})", inner, pick("+", "-"), inner)
        | form("{}({})", pick("min", "mean", "sum", "abs", "-"), inner)
        | form("({} {} {})", inner, pick("*", "/"), pick("0", "2", "weight"))
    ),
    max_leaves=3,
)
EDGE_DATE = pick("time", "time", "source.hired", "target.hired")
EDGE_NUMBER = (
    pick("weight", "source.age", "target.busy", "mean(weight)", "position(weight)", "count()", "recipients()", "2")
    | form("{}({})", pick("year", "month", "weekday", "hour"), EDGE_DATE)
    | form("({} / {})", DURATION, DURATION)
)
EDGE_CONDITION = st.recursive(
    form("{} {} {}", DURATION, RELATION, DURATION)
    | form("{} {} {}", EDGE_DATE, RELATION, DATE | EDGE_DATE)
    | form("{} {} {}", EDGE_NUMBER, RELATION, EDGE_NUMBER)
    | form("missing({})", DURATION | EDGE_DATE | EDGE_NUMBER)
    | form("{} in {}", pick("", "source", "target"), pick("ties", "met", "none"))
    | form(
        "contains({}, {})",
        pick("topic", "source", "target.name", "id(target)", "thread(topic)", "domain(source)"),
        pick('"PLAN"', '""'),
    )
    | pick('source == "p2"', "source < target", 'time in {"2024-03", 2025}'),
    lambda inner: form("({} {} {})", inner, pick("and", "or", "and not"), inner),
    max_leaves=3,
)
LOG_LAYER = form(
    "layer x = {} where {} {}\n",
    TIMED | pick("mail", "mail + ties", "mail * met"),
    EDGE_CONDITION,
    pick("", "", "with undirected", "with unweighted, loops = drop", "with weight = size"),
)
LOG_SCORE = st.recursive(
    pick("outstrength(x)", "pagerank(x + ties)", "hubs(x)", "pagerank(x, seeds = known)", "heard", "closeness(x)"),
    lambda inner: (
        form(
            "{}({}, {}, by = {}, draws = 2)",
            pick("surprise", "chance"),
            inner,
            pick("x", "x", "mail"),
            pick("time", "links"),
        )
        | form("({} / {})", inner, inner | pick("age"))
    ),
    max_leaves=2,
)
LOG_STATEMENT = form(
    "score heard <- P(x)^T age\n{}",
    form("rank {} {} {}", LOG_SCORE, pick("", "per month", "per week", "per age"), pick("", "with resamples = 2"))
    | form("explain {} for p2", LOG_SCORE)
    | form("compare {} against known", LOG_SCORE)
    | form("trace x, {} {}", pick("x", "met", "ties"), pick("", "within 1 hour", "for p2")),
)
