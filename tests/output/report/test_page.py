import hashlib
import re
from pathlib import Path

import pytest

import tacmm_lang
from tacmm_lang.output.report import nodes
from tacmm_lang.output.report.comments import comments_of
from tacmm_lang.output.report.medium import Medium
from tacmm_lang.output.report.nodes import records
from tacmm_lang.semantics.builtins import BUILTINS
from tacmm_lang.views import Nouns, Room
from tests.output.report.cases import CASE, LAYERS, MAIL, OFFICE, SUBJECTS, node_data, words, write_mail, write_office
from tests.scenarios import TWO_LAYERS


def summary(html):
    """The words of the opening."""
    return words(html.partition("<main>")[2].partition('class="part"')[0])


def lists_of(html, label):
    """The record lists behind a node's shares, by neighbour."""
    data = node_data(html)
    (explanation,) = data["details"][str(data["labels"].index(label))]["explanations"]
    shares = [share for share in explanation["parts"][0]["shares"] if share["node"] is not None]
    return {data["labels"][share["node"]]: share.get("records") for share in shares}


def test_the_page_runs_from_the_question_to_the_checksums(report):
    text = words(report(CASE).partition("<main>")[2])
    parts = [
        "Who hears most? An invented case.",
        "mole ranks first by hears among the 4 nodes where node is not",
        "hears: How much mail someone gets.",
        "How sure",
        "20 random redraws",
        "12 records in mail.csv, among 5 nodes. They are dated 5 Jan 2024 to 15 Mar 2024",
        "A rank is a lead, not proof.",
        "subjects and addresses",
        "secrets Mail from the top floor. 4 5 5 Jan 2024 to 10 Mar 2024",
        "The evidence",
        "What this report leaves out",
        "score hears = instrength(mail)",
        hashlib.sha256(Path("mail.csv").read_bytes()).hexdigest(),
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_an_untested_rank_says_so_and_a_scenario_without_comment_has_a_question(report):
    text = summary(report(f"{TWO_LAYERS}rank indegree(a)"))
    assert "Who ranks highest by indegree(a)?" in text and "was not tested" in text and "No dates" in text


def test_only_warnings_about_the_findings_grounds_stay_with_them(report):
    Path("used.csv").write_text("source,target\nann,bob\nAnn,bob\n")
    Path("other.csv").write_text("source,target\n")
    html = report(
        "layer used from used.csv\nlayer other from other.csv\nlayer c = {x -> y}\nring r <- A(c) r\n"
        "rank indegree(used)\ndescribe"
    )
    last = words(html.partition('id="method"')[2])
    assert "letter case" in summary(html) and "letter case" not in last
    assert "has no cycle" in last and "other.csv" in last
    assert "has no cycle" not in summary(html) and "other.csv" not in summary(html)


def test_a_warning_about_another_exhibit_stays_with_that_one(report):
    html = report("layer c = {x -> y}\nring r <- A(c) r\nrank indegree(c)\nrank r")
    second = words(html.partition('id="exhibit-2"')[2].partition('id="left-out"')[0])
    assert "Exhibit 2, with a warning" in summary(html) and "has no cycle" in second
    assert words(html).count("has no cycle") == 1


def test_the_opening_names_both_ranks_and_who_is_behind_the_score(report):
    text = summary(report(f'{LAYERS}rank hears where node != "boss"'))
    assert "rank 1 of the 4 ranked here, and rank 2 of all 5" in text and "boss (75%) and chief (25%)" in text
    assert summary(report(CASE)).count("boss (75%)") == 1


def test_a_checksum_is_of_the_bytes_that_were_read(report):
    read = Path("mail.csv").read_bytes()
    result = tacmm_lang.run_source(f"{LAYERS}rank hears")
    write_mail(MAIL[:3])
    result.save_report("later.html")
    assert hashlib.sha256(read).hexdigest() in Path("later.html").read_text("utf-8")


def test_a_report_of_an_earlier_result_is_about_its_own_nodes(report):
    session = tacmm_lang.Session()
    earlier = session.run(f"{LAYERS}rank pagerank(mail)")
    earlier.save_report("before.html")
    session.run("layer more = {x -> y}; rank pagerank(mail)")
    earlier.save_report("after.html")
    assert Path("after.html").read_text("utf-8") == Path("before.html").read_text("utf-8")


def test_a_page_warns_of_a_score_that_only_it_works_out(report):
    html = report(f"{LAYERS}rank eigenvector(secrets) per year")
    assert "has no cycle" in " ".join(node_data(html)["warnings"])
    assert not node_data(report(f"{LAYERS}rank eigenvector(secrets)"))["warnings"]


def test_a_report_of_one_input_says_that_earlier_ones_are_missing(report):
    session = tacmm_lang.Session()
    session.run(LAYERS)
    session.run("rank hears").save_report("last.html")
    assert "an earlier input" in Path("last.html").read_text("utf-8") and "an earlier input" not in report(CASE)


def test_a_warning_about_the_findings_ring_stays_with_it(report):
    assert "has no cycle" in summary(report("layer c = {x -> y}\nring r <- A(c) r\nrank r"))


def test_stray_and_missing_dates_are_named(report):
    write_mail([*MAIL * 10, ("1970-01-01 00:00", "boss", "mole", "Wrong clock"), ("", "boss", "mole", "No date")])
    text = summary(report(f"{LAYERS}rank hears"))
    assert "dated 5 Jan 2024 to 15 Mar 2024" in text
    assert "1 record is dated far outside that, as on 1 Jan 1970" in text and "no date on 1 record" in text


def test_dates_that_are_in_doubt_are_shown_as_written(report):
    write_mail([("01/02/2024", "boss", "mole", "Plan"), ("03/04/2024", "boss", "mole", "Price")])
    html = report('layer mail from mail.csv with source = "from", target = "to"; rank instrength(mail)')
    assert "No dates" in summary(html) and "03/04/2024" in node_data(html)["records"]["texts"]


def test_times_are_on_the_layers_clock(report):
    write_mail([*MAIL, ("2024-01-01T03:30:00Z", "boss", "mole", "Late")])
    html = report(LAYERS.replace('"date"', '"date", timezone = "America/Chicago"') + "rank hears")
    assert "2023-12-31 21:30" in html and "America/Chicago;" in words(html)


def test_without_records_no_subject_is_anywhere_in_the_file(report):
    scenario = f'{CASE}layer deal = mail where subject == "Merger plans"\nrank indegree(deal)\ndescribe'
    whole = report(scenario)
    assert all(subject in whole for subject in SUBJECTS)
    private = report(scenario, "--no-records").replace("Merger plans", "")
    assert not [subject for subject in SUBJECTS if subject in private]
    assert "Single records were left out" in summary(private) and "09:15" not in private


def test_without_records_nothing_gives_away_a_single_one(report):
    statements = """
        rank hears where node != "boss"
        explain hears for "mole"
        trace secrets, outbound within 2 hours
        rank hears per day
        rank count(), max(time) by source, target from mail
        layer once = mail where source == "chief"
        rank indegree(once)
        describe
    """
    whole, private = report(LAYERS + statements), report(LAYERS + statements, "--no-records")
    days = r"\d{4}-\d\d-\d\d|\b\d+ (Jan|Feb|Mar) 2024"
    assert "The quickest" in whole and "chief (25%)" in words(whole) and re.search(days, whole)
    body = private.partition("<main>")[2].rpartition("<script>")[0]
    assert (
        "The quickest" not in body
        and "chief (" not in words(body)
        and 'once mail where source is "chief" 1 1 left out' in words(body)
        and not re.search(days, body)
    )
    data = node_data(private)
    shares = [
        share
        for page in data["details"].values()
        for each in page["explanations"]
        for share in each["parts"][0]["shares"]
    ]
    contacts = [
        count for side in data["contacts"][0]["sides"] for named in side["named"].values() for _, count in named
    ]
    # Only boss -> mole and rival -> boss have three records or more.
    assert {share["count"] for share in shares if share["node"] is not None} == set(contacts) == {3, 5}
    assert data["calendar"] is None and "What stays" in summary(private)


def test_without_records_no_address_stands_behind_a_name(report):
    write_office()
    assert "s.py@firm.example" in report(OFFICE) and ".example" not in report(OFFICE, "--no-records")


def test_a_log_of_addresses_has_people_and_messages_and_both_counts(report):
    write_office()
    html = report(f"{OFFICE}ring r <- G(mail)^T r\nrank r, indegree(mail) top 1\nexplain r for Desk")
    text = words(html.partition("<main>")[2].partition("<pre")[0])
    assert "In relays, 36 is 12 messages, each counted once for each recipient." in text
    assert "A person is high in r when those who write to them" in text
    assert not re.findall(r"(?i)\b(?:nodes?|edges?|points? to it)\b", text)


@pytest.mark.parametrize(
    ("ids", "noun"),
    [
        ('"a@x.example" -> "b@x.example"', "people"),
        ('"+447700900123" -> "+447700900124"', "people"),
        ("a -> b", "nodes"),
    ],
)
def test_addresses_and_telephone_numbers_are_people_without_an_option(report, ids, noun):
    assert f"among 2 {noun}" in summary(report(f"layer x = {{{ids}}}; rank indegree(x)"))


def test_every_measure_is_described_for_people():
    medium = Medium(Room(1, 1), is_report=True, nouns=Nouns("person", "people"))
    summaries = [medium.about_node(each.summary) for each in BUILTINS.values() if each.role == "measure"]
    assert "How many people write to them." in summaries
    assert not [each for each in summaries if re.search(r"(?i)\b(nodes?|it)\b", each)]
    assert medium.message("`an edge` of edge@x.example has 2 edges.") == "`an edge` of edge@x.example has 2 links."


def test_it_rests_on_only_the_records_that_the_finding_uses(report):
    write_office()
    text = summary(report(OFFICE))
    assert "24 of the 45 messages in mail.csv (those in secrets and passed), among 27 people" in text
    assert "They are dated 1 Mar 2024 to 12 Mar 2024." in text
    write_mail()
    text = summary(report(f"{LAYERS}trace secrets, outbound within 2 hours"))
    assert (
        "4 of the 12 records in mail.csv (those that the trace uses), among 3 nodes."
        " They are dated 5 Jan 2024 to 20 Jan" in text
    )


def test_a_record_in_a_sum_of_two_files_counts_once(report):
    Path("calls.csv").write_text("source,target\nboss,mole\n")
    html = report(f"{LAYERS}layer calls from calls.csv\nlayer both = mail + calls\nrank hears, indegree(both)")
    assert "12 records in mail.csv and 1 record in calls.csv, among 5 nodes" in summary(html)


def test_three_tables_of_one_score_make_one_claim(report):
    text = words(report(f"{LAYERS}rank hears\nrank hears top 2 with resamples = 20\nrank hears top 3"))
    assert text.count("boss ranks first") == 1 and "not tested" not in text and text.count("stable") >= 1


def test_no_sentence_of_the_summary_comes_again_in_an_exhibit(report):
    text = words(
        report(f"{LAYERS}rank hears\nrank outdegree(outbound)\nrank indegree(outbound)\nrank indegree(outbound)")
    )
    assert text.count("rival ranks first") == 1


def test_a_ring_stands_before_its_table_as_it_was_written(report):
    html = report(f"{TWO_LAYERS}ring two:\n  y <- G(b)^T x\n  x <- G(a) y\nrank x")
    text = words(html.partition('id="exhibit-1"')[2])
    parts = ["y <- G(b)^T x", "A node is high in y", "x <- G(a) y", "Canonical form", "rank node x"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places) and text.count("Canonical form") == 1


def test_a_record_of_a_turned_layer_keeps_its_sender(report):
    html = report(f"{LAYERS}layer told = mail^T\nrank outstrength(told)")
    data, (row, *_) = node_data(html), lists_of(html, "mole")["chief"]["rows"]
    assert [data["labels"][place] for place in data["records"]["rows"][row][2:4]] == ["chief", "mole"]
    assert "turned round" in summary(html) and "given with the scenario" not in summary(html)


def test_no_one_is_said_to_write_along_a_turned_layer(report):
    write_office()
    text = words(report(f"{OFFICE}rank outdegree(mail^T)"))
    assert "How many people they link to." in text and "they write to" not in text
    assert "How many messages they sent in passed, each counted once for each recipient." in text


def test_a_screen_that_names_no_one_stands_beside_a_first_place(report):
    write_mail([*MAIL, *((f"2024-01-{day:02} 09:30", "mole", "clerk", "Forms") for day in (5, 6, 20))])
    text = summary(report(f"{LAYERS}rank hears\nscreen secrets, outbound"))
    assert text.index("How sure") < text.index("No one stands out") < text.index("Rests on")


def test_the_verdict_of_a_sweep_is_said_once(report):
    html = report(f"{LAYERS}param w = 1\nscore s = $w * hears + outstrength(mail)\nsweep s over w in {{0, 1, 9}}")
    claim = words(html.partition('<p class="claim">')[2].partition("</p>")[0])
    assert "choice" in claim and words(html).count(claim) == 1 and "best to worst rank" in html


def test_a_product_has_links_and_rests_on_the_records_of_its_factors(report):
    html = report(f"{LAYERS}layer shared = secrets^T * secrets\nrank outstrength(shared)")
    assert "4 of the 12 records in mail.csv" in summary(html) and not any(lists_of(html, "mole").values())


def test_unnamed_nodes_and_unused_attributes_stay_out(report):
    Path("staff.csv").write_text("id,team,salary\nmole,red,91234\nloner,blue,5\n")
    html = report(f'{LAYERS}nodes from staff.csv\nrank hears top 1 where team == "red"')
    assert "91234" not in html and "loner" not in html and "team" in node_data(html)["attributes"][0]["name"]


def test_a_list_that_does_not_fit_keeps_its_latest_records_and_says_so(report, monkeypatch):
    whole = lists_of(report(f'{LAYERS}rank hears where node != "boss"'), "boss")["rival"]
    monkeypatch.setattr(records, "MOST_RECORDS", 1)
    html = report(f'{LAYERS}rank hears where node != "boss"')
    cut, pool = lists_of(html, "boss")["rival"], node_data(html)["records"]
    assert (len(whole["rows"]), whole["count"], cut["count"]) == (5, 5, 5)
    assert [pool["texts"][pool["rows"][row][-1][0][1]] for row in cut["rows"]] == ["Postscript"]
    assert "only the latest are held" in words(html)


def test_the_findings_node_has_a_full_page_however_few_there_are(report, monkeypatch):
    whole = report(CASE)
    monkeypatch.setattr(nodes, "MOST_FULL_PAGES", 1)
    brief = report(CASE)
    assert list(node_data(brief)["details"]) == ["0"] and "1 are full ones" in words(brief)
    assert lists_of(brief, "mole").keys() == lists_of(whole, "mole").keys() == {"boss", "chief"}


@pytest.mark.parametrize("score", ["pagerank(mail)", "katz(mail)", "outdegree(mail)", "hubs(secrets + outbound)"])
def test_every_kind_of_score_leads_to_records(report, score):
    lists = lists_of(report(f"{LAYERS}rank {score}"), "mole" if "hubs" not in score else "boss")
    assert lists and all(each and each["rows"] for each in lists.values())


def test_an_undirected_plain_list_has_its_lines(report):
    Path("ties.csv").write_text("source,target\nann,bob\ncy,ann\nbob,ann\n")
    html = report("layer ties from ties.csv with undirected; rank instrength(ties)")
    pool = node_data(html)["records"]["rows"]
    assert [pool[row][7] for row in lists_of(html, "ann")["bob"]["rows"]] == [2, 4]


def test_the_page_needs_no_other_file_and_hides_its_folder(call, tmp_path):
    write_mail()
    folder = tmp_path / "secret place"
    folder.mkdir()
    Path("mail.csv").rename(folder / "mail.csv")
    (folder / "case.tacmm").write_text(f"{CASE}describe\nlayer none = mail where weight > 5")
    assert call("run", folder / "case.tacmm", "--report", "report.html")[0] == 0
    html = Path("report.html").read_text("utf-8")
    # These only name the formats of a picture and of a workbook.
    html = html.replace("http://www.w3.org/2000/svg", "").replace("http://schemas.openxmlformats.org", "")
    assert not re.search(r'\bsrc=|href="[^#]|url\(|https?:', html) and "secret place" not in html


def test_it_shows_parameters_rings_and_every_kind_of_output(report):
    text = f"{TWO_LAYERS}param n = 1; ring r <- G(a)^T r; describe; sweep a against r top $n; expect r > 0"
    shown = words(report(text, "--set", "n=2"))
    for part in ["singles no one out", "n = 2", "MultiJaccard", "most like r", "As expected", "those who point to it"]:
        assert part in shown


def test_a_report_never_replaces_data(call):
    Path("data.csv").write_text("old")
    assert call("-e", f"{TWO_LAYERS}describe", "--report", "data.csv")[0] == 1
    assert Path("data.csv").read_text() == "old"


def test_a_notebook_gets_the_pictures_without_links_or_scripts(report):
    report(CASE)
    html = tacmm_lang.run("case.tacmm")._repr_html_()
    assert html.count("<figure") == 3 and not re.search("<script|href=", html)


def test_comments_give_the_question_and_the_meanings():
    comments = comments_of(
        '\n# ----\n# Why?\n# Because.\nlayer a = {"#" -> b}\n# Two\n# lines.\nlayer "b c" = a\n# Far.\n\nscore s = 1\n'
        "ring r:\n  x <- A(a) x  # Beside.\n"
    )
    assert (comments.question, comments.introduction) == ("Why?", "Because.")
    assert comments.meanings == {"b c": "Two lines.", "x": "Beside."}
