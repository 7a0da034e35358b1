import pytest

from tests.scenarios import TWO_LAYERS, only, outputs, scores


def explained(text):
    return outputs(text)[-1]


def shares(tree):
    return {(share["node"], share["layer"]): share["share"] for share in tree["shares"]}


def normalised(gains):
    return pytest.approx({key: gain / sum(gains.values()) for key, gain in gains.items()})


def trees(tree):
    yield tree
    for below in [*tree["parts"], *filter(None, (share["explanation"] for share in tree["shares"]))]:
        yield from trees(below)


def test_shares_follow_the_rings_equation():
    ring = f"{TWO_LAYERS} ring x <- (0.7 * A(a) + 0.3 * A(b)^T)^T y, y <- A(b) x\n"
    y = scores(ring + "rank y")
    gains = {("cy", "a"): 0.7 * y["cy"], ("dee", "a"): 2.1 * y["dee"], ("eve", "a"): 0.7 * y["eve"]}
    gains |= {("bob", "b"): 0.3 * y["bob"], ("dee", "b"): 0.3 * y["dee"]}
    assert shares(explained(ring + "explain x for ann")) == normalised(gains)


def test_pagerank_splits_into_links_by_layer_and_jumps():
    rank = scores(f"{TWO_LAYERS} rank pagerank(a + b)")
    gains = {("ann", "a"): 0.85 * rank["ann"] * 2 / 5, ("ann", "b"): 0.85 * rank["ann"] / 5}
    gains |= {("cy", "b"): 0.85 * rank["cy"] * 2 / 4, (None, "a + b"): 0.15 / 5}
    assert shares(explained(f"{TWO_LAYERS} explain pagerank(a + b) for bob")) == normalised(gains)


def test_a_fixed_tau_shows_what_the_node_keeps():
    ring = f"{TWO_LAYERS} ring with tau = 0.5: r <- A(b) r\n"
    r = scores(ring + "rank r")
    assert shares(explained(ring + "explain r for bob")) == normalised(
        {("ann", "b"): r["ann"], ("bob", None): r["bob"] / 2}
    )


def test_the_tree_goes_round_the_ring_and_every_level_sums_to_one():
    tree = explained(f'{TWO_LAYERS} ring x <- A(a)^T y <- D(node != "eve") A(b)^T z <- G(a) x; explain x for ann top 1')
    assert [each["subject"] for each in trees(tree)] == ["x", "y", "z"]
    assert all(sum(share["share"] for share in each["shares"]) == pytest.approx(1) for each in trees(tree))
    assert tree["shares"][-1]["via"] == "1 other"


def test_a_combined_score_shows_each_part_with_its_position():
    tree = explained(f"{TWO_LAYERS} score s = instrength(a) * outdegree(b); explain s")
    assert (tree["node"], tree["value"], tree["position"]) == ("ann", 10, 1)
    assert [(part["subject"], part["value"], part["position"]) for part in tree["parts"]] == [
        ("instrength(a)", 5, 1),
        ("outdegree(b)", 2, 1),
    ]
    assert shares(tree["parts"][0]) == normalised({("dee", "a"): 3, ("cy", "a"): 1, ("eve", "a"): 1})


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        ("ring r <- A(x)^T r; explain r for p", "No one points to it in x."),
        ("ring r <- A(x)^T r; explain r for q", "It gains only from p, who scores 0 in r"),
        ("ring r <- A(x) r; explain r for q", "It points to no one in x."),
        ('ring r <- D(node != "p") G(x) r; explain r for p', 'The filter D(node != "p") leaves it out.'),
        ("explain indegree(x) * 2 for p", "It scores 0 in indegree(x)."),
        ("explain 0 / indegree(x) for p", "The formula has no value here."),
        ('layer y = x where source == "p"; ring r <- A(y) r; explain r for p', "vanishing share"),
    ],
)
def test_a_score_that_no_neighbour_gave_has_its_reason(statements, reason):
    assert reason in explained(f"layer x = {{a -- b, p -> q}}; {statements}")["reason"]


def test_an_unknown_node_gets_its_nearest_match():
    assert only("unknown-node", f'{TWO_LAYERS} explain hubs(a) for "Bob"')["hint"] == "Did you mean `bob`?"
