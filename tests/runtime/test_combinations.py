"""Features that meet: each scenario is held against a plainer way to ask the same thing."""

import random
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source
from tests.runtime.logs import MAIL, grade, random_log, strengths_of, write_log
from tests.scenarios import only, rows

RELAYS = """
layer secrets = mail where source.grade >= 2 and contains(topic, "merger")
layer x = mail where since(secrets) <= 3 hours or until(secrets) <= 1 hour
"""


@pytest.mark.parametrize("options", ["", ", loops = drop", ", undirected", ", duplicates = once"])
def test_merged_ids_give_what_a_log_with_one_id_each_gives(tmp_path, options):
    log = random_log(0)
    mail = MAIL.replace('"America/Chicago"', f'"America/Chicago"{options}')
    asked = "rank outstrength(x), instrength(x), surprise(outstrength(x), mail, by = time, draws = 3), "
    asked += "surprise(outdegree(x), x, draws = 3), pagerank(x, seeds = {p5})"

    def person(each):
        return f"p{int(each[1:]) % 4 + 4}"

    write_log(tmp_path, log)
    people = "".join(f"p{number},{number % 4},p{number % 4 + 4}\n" for number in range(8))
    (tmp_path / "people.csv").write_text("id,grade,name\n" + people)
    merged = rows(
        mail.replace("people.csv", 'people.csv with merge = "name"') + RELAYS + asked.replace("{p5}", "{p1}"), tmp_path
    )
    write_log(tmp_path, [replace(m, source=person(m.source), targets=tuple(map(person, m.targets))) for m in log])
    assert [list(row.values()) for row in merged] == [
        list(row.values()) for row in rows(mail + RELAYS + asked, tmp_path)
    ]


def test_an_undirected_log_is_filtered_record_by_record(tmp_path):
    log = random_log(1, count=80)
    write_log(tmp_path, log)
    edges = [(each, {each.source, target}) for each in log for target in each.targets]
    secret = [
        (each.time, ends) for each, ends in edges if "merger" in each.topic.lower() and max(map(grade, ends)) >= 2
    ]
    expected = Counter()
    for each, ends in edges:
        gaps = [(each.time - time) / timedelta(hours=1) for time, told in secret if told & ends]
        if any(0 < gap <= 3 or -1 <= gap < 0 for gap in gaps):
            expected.update(ends)
    assert strengths_of(MAIL.replace("split", "undirected, split") + RELAYS, tmp_path) == (expected, expected)


SUM = (
    MAIL
    + """
layer once from log.csv with target = "To", split = ";", duplicates = once, timezone = "America/Chicago"
layer both_ways from log.csv with target = "To", split = ";", undirected, timezone = "America/Chicago"
layer all = 2 * once + 0.5 * both_ways + mail
"""
)


def test_a_filter_of_a_sum_is_the_sum_of_the_filters(tmp_path):
    write_log(tmp_path, random_log(2))
    condition = 'where time < "2024-03-10" and since(all) < 2 hours and topic != "lunch"'
    parts = f"layer a = once {condition}; layer c = mail {condition}\n"
    whole = strengths_of(SUM.replace("0.5 * both_ways + ", "") + f"layer x = all {condition}", tmp_path)
    assert whole == strengths_of(SUM.replace("0.5 * both_ways + ", "") + parts + "layer x = 2 * a + c", tmp_path)


@pytest.mark.parametrize("shuffled", ["all", "some"])
def test_shuffling_the_times_of_a_sum_keeps_each_part_its_rule(tmp_path, shuffled):
    write_log(tmp_path, random_log(2))
    text = (
        SUM + f'layer some = all where topic != "lunch"; score s = outstrength({shuffled}) + instrength({shuffled})\n'
    )
    assert only("draws-all-alike", text + f"rank surprise(s, {shuffled}, by = time, draws = 3)", tmp_path)


def test_a_filter_of_a_sum_of_plain_lists_is_shuffled_part_by_part(tmp_path):
    (tmp_path / "m.csv").write_text("from,to\na,b\na,b\nc,b\nd,b\n")
    text = "layer once from m.csv with duplicates = once; layer each from m.csv; score s = outstrength(x)\n"
    text += 'layer x = once + 2 * each where source != "d"; rank s, chance(s, x), chance(-s, x) top 1'
    assert list(rows(text, tmp_path)[0].values()) == [1, "a", 5, 1, 1]


def test_a_record_that_is_in_two_parts_of_a_sum_gets_one_time(tmp_path):
    write_log(tmp_path, random_log(2))
    text = (
        MAIL
        + "layer twice = mail + mail; layer x = twice where hour(time) < 12; layer y = mail where hour(time) < 12\n"
    )
    # Each record counts twice or not at all, so half of any strength is a whole number.
    text += "score is_odd = (-1) ^ outstrength(x) < 0; rank surprise(is_odd, twice, by = time, draws = 9)"
    assert only("draws-all-alike", text, tmp_path)


DEFINITIONS = [
    [MAIL.splitlines()[0] + options for options in ("", ", undirected", ", duplicates = once", ", loops = drop")]
    + ['layer mail from log.csv with target = "To", split = ";", timezone = "Asia/Tokyo"'],
    ["nodes from people.csv", 'nodes from people.csv with merge = "name"', 'nodes from people.csv with label = "nick"'],
    ["param n = 2", "param n = 9"],
    ["score senior = grade >= 2", "score senior = grade == 1", "score senior = indegree(mail) > mean(indegree(mail))"],
    [
        "layer secrets = mail where source.senior",
        "layer secrets = mail where hour(time) < 9",
        "layer secrets = 2 * mail",
    ],
    ["layer x = mail where since(secrets) < $n hours", "layer x = mail + secrets where until(secrets) < $n hours"],
    ["score s <- A(x)^T senior", "score s = pagerank(x, seeds = senior)", "score s = outstrength(x)"],
]
ASKED = "rank s, surprise(s, mail, by = time, draws = 2), chance(s, x, draws = 2)"


def test_a_session_that_redefines_things_gives_what_a_fresh_run_gives(tmp_path):
    write_log(tmp_path, random_log(4, count=100))
    people = "".join(f"p{number},{number % 4},q{number % 4},n{9 - number}\n" for number in range(8))
    (tmp_path / "people.csv").write_text("id,grade,name,nick\n" + people)
    chance, session = random.Random(0), Interpreter(cache=False)
    chosen = [choices[0] for choices in DEFINITIONS]
    typed = "\n".join(chosen)
    for _ in range(25):
        found = results_document(session.run(Source("test", f"{typed}\n{ASKED}", tmp_path)))
        assert found["outputs"][-1]["rows"] == rows("\n".join([*chosen, ASKED]), tmp_path), typed
        place = chance.randrange(len(chosen))
        typed = chosen[place] = chance.choice(DEFINITIONS[place])
