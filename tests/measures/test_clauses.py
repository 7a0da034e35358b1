"""Every measure in periods, groups, resamples and gradings, held against plain runs of the same measure."""

import random
import statistics

import pytest

from tacmm_lang.measures.catalog import MEASURES
from tests.measures.test_catalog import call
from tests.scenarios import rows, scores

PEOPLE = [f"p{number}" for number in range(9)]
KNOWN, OTHERS = PEOPLE[:3], PEOPLE[3:]
WHOLE = "layer a from a.csv; layer b from b.csv; nodes from people.csv\n"

pytestmark = pytest.mark.parametrize("measure", MEASURES.values(), ids=list(MEASURES))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, chance = tmp_path_factory.mktemp("clauses"), random.Random(0)
    for name in "ab":
        lines = [",".join([*chance.sample(PEOPLE, 2), f"2024-0{month}-15"]) for month in (1, 2) for _ in range(14)]
        (folder / f"{name}.csv").write_text("\n".join(["source,target,time", *lines]))
        (folder / f"{name}_february.csv").write_text("\n".join(["source,target,time", *lines[14:]]))
    (folder / "people.csv").write_text("\n".join(["id,known", *(f"{each},{int(each in KNOWN)}" for each in PEOPLE)]))
    return folder


def test_a_period_has_the_scores_of_its_own_records(measure, folder):
    found = rows(f"{WHOLE} score s = {call(measure)}; rank s per month", folder)
    alone = scores(f"{WHOLE.replace('.csv;', '_february.csv;')} rank {call(measure)}", folder)
    assert {row["node"]: row["s"] for row in found if row["period"] == "2024-02"} == pytest.approx(alone, abs=1e-9)


def test_groups_and_resamples_keep_the_usual_scores(measure, folder):
    start = f"{WHOLE} score s = {call(measure)}; rank s"
    usual, grouped = scores(start, folder), rows(f"{start} per known", folder)
    resampled = rows(f"{start} top 9 with resamples = 4, seed = 1", folder)
    assert {row["node"]: row["s"] for row in grouped} == {row["node"]: row["s"] for row in resampled} == usual
    assert all(1 <= row["rank_low"] <= row["rank_high"] <= len(PEOPLE) for row in resampled)


def test_a_grade_is_that_of_leaving_out_each_known_node_by_hand(measure, folder):
    def seeded(seeds):
        takes_seeds = any(setting.name == "seeds" for setting in measure.settings)
        return f"{call(measure)[:-1]}, seeds = {seeds})" if takes_seeds else call(measure)

    ranks = []
    for hidden in KNOWN:
        score = scores(f"{WHOLE} rank {seeded('{' + ', '.join(sorted(set(KNOWN) - {hidden})) + '}')}", folder)
        ranks.append(1 + sum((score[each] > score[hidden]) + (score[each] == score[hidden]) / 2 for each in OTHERS))
    (row,) = rows(f"{WHOLE} compare {seeded('known')} against known", folder)
    assert row["auc"] == pytest.approx(1 - (statistics.mean(ranks) - 1) / len(OTHERS))
