"""A mail export, from file to the top ten relayers, beside a DuckDB script: python -m tests.benchmarks.mail_export

It also times an unused column of long bodies, a second run, further questions, and the plain workload. Numbers after
the command are other sizes of the export, in rows.
"""

import compileall
import json
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

import tacmm_lang
from tests.benchmarks.whole_process import TACMM, from_file_to_ranking
from tests.benchmarks.workload import FOLDER, best_of, process, workload

DATA = """
layer mail from mail.csv with target = {"To", "Cc"}, addresses, time = "Sent", loops = drop
nodes from staff.csv with id = "Email"
"""
QUESTION = """
layer secrets = mail where source.grade >= 3 and contains(Subject, "merger")
layer outbound = mail where target.company == "Lex"
layer passed = outbound where since(secrets) <= 2 days
rank outstrength(passed) top 10
"""
FURTHER_QUESTIONS = {
    "the relayers": QUESTION,
    "another word": QUESTION.replace("merger", "invoice"),
    "`rank indegree(mail)`": "rank indegree(mail) top 10",
    "`rank pagerank(mail)`": "rank pagerank(mail) top 10",
    "one month": 'layer may = mail where time >= "2024-05-01" and time < "2024-06-01"\nrank outdegree(may) top 10',
    "`trace secrets, passed`": "trace secrets, passed top 10",
}
DUCKDB = r"""
import duckdb
base = duckdb.connect()
base.sql("set enable_progress_bar = false")
base.sql('''
    create table sent as
    select lower(regexp_extract("From", '<([^>]*)>', 1)) as sender,
        unnest(list_distinct(regexp_extract_all(lower(concat_ws(';', "To", Cc)), '<([^>]*)>', 1))) as recipient,
        strptime(Sent, '%m/%d/%Y %I:%M %p') as moment, contains(lower(Subject), 'merger') as is_secret
    from read_csv('mail.csv', all_varchar = true)
''')
print([count for count, in base.sql('''
    with staff as (from 'staff.csv'), mail as (from sent where sender != recipient),
        secrets as (from mail where is_secret and sender in (select Email from staff where grade >= 3)),
        outbound as (from mail where recipient in (select Email from staff where company = 'Lex'))
    select count(*) as relays
    from outbound asof join secrets on outbound.sender = secrets.recipient and outbound.moment > secrets.moment
    where outbound.moment - secrets.moment <= interval 2 day
    group by outbound.sender order by relays desc limit 10
''').fetchall()])
"""
SESSION = """
import json, sys, time
from pathlib import Path
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.syntax.source import Source
session, seconds = Interpreter(), []
for text in sys.argv[1:]:
    start = time.perf_counter()
    assert not session.run(Source("question", text, Path.cwd())).failed, text
    seconds.append(time.perf_counter() - start)
print(json.dumps(seconds))
"""
_CHUNK = 100_000


def export(rows, has_bodies=False):
    """A folder with mail.csv and staff.csv: a year of mail among a hundredth as many people. It is written once.

    Cells are quoted, people have display names, a third of the messages have two recipients and a third a copy, and
    most subjects differ. A body has 2 KB, in lines with commas and quotes.
    """
    folder, people = FOLDER / f"export-{rows}{'-bodies' * has_bodies}", rows // 100
    if (folder / "done").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    emails = [f"person{number}@firm{number % 3}.example" for number in range(people)]
    companies = [("Wayne", "E-Corp", "Lex")[number % 3] for number in range(people)]
    staff = {"Email": emails, "company": companies, "grade": random.integers(1, 5, people)}
    pyarrow.csv.write_csv(pa.table(staff), folder / "staff.csv")
    names = pa.array([f'"Last{number}, First" <{email}>' for number, email in enumerate(emails)])
    topics = pa.array(["RE: Lunch, ", "FW: Merger terms ", "Invoice ", "Weekly report, part "])
    text = ("As we agreed, the figures for the quarter will follow later this week.\n" * 7 + 'She said "no".\n') * 4
    minutes = np.sort(random.integers(0, 366 * 1440, rows))

    def someone(count):
        return names.take((random.uniform(10**0.3, (people + 10) ** 0.3, count) ** (1 / 0.3) - 10).astype(int))

    def chunk(start):
        count, to = min(_CHUNK, rows - start), someone(min(_CHUNK, rows - start))
        sent = pa.array(1_704_067_200 + 60 * minutes[start : start + count], pa.timestamp("s"))
        numbers = pa.array(random.integers(0, rows // 4, count)).cast("string")
        columns = {
            "Sent": pc.strftime(sent, "%m/%d/%Y %I:%M %p"),
            "From": someone(count),
            "To": pc.if_else(random.random(count) < 0.3, pc.binary_join_element_wise(to, someone(count), "; "), to),
            "Cc": pc.if_else(random.random(count) < 0.3, someone(count), ""),
            "Subject": pc.binary_join_element_wise(topics.take(random.integers(0, 4, count)), numbers, ""),
        }
        return pa.table(columns | ({"Body": pc.binary_join_element_wise(text, numbers, "")} if has_bodies else {}))

    with (folder / "mail.csv").open("wb") as file:
        for start in range(0, rows, _CHUNK):
            pyarrow.csv.write_csv(chunk(start), file, pyarrow.csv.WriteOptions(include_header=not start))
    (folder / "done").touch()
    return folder


def written(write, *arguments):
    """A child starts with the peak memory of its parent, so the files are written by another process."""
    with ProcessPoolExecutor(1) as writer:
        return writer.submit(write, *arguments).result()


def race(title, folder):
    ours = [*TACMM, "run", "--format", "json", "-e", DATA + QUESTION]

    def first_run():
        shutil.rmtree(FOLDER / "cache", ignore_errors=True)
        return best_of(1, lambda: process(ours, folder))

    contenders = {
        "DuckDB": lambda: best_of(1, lambda: process([sys.executable, "-c", DUCKDB], folder)),
        "tacmm, `--no-cache`": lambda: best_of(1, lambda: process([*ours, "--no-cache"], folder)),
        "tacmm, first run": first_run,
        "tacmm, file unchanged": lambda: best_of(1, lambda: process(ours, folder)),
    }
    # They take turns, so that a slow spell of the machine falls on all alike.
    rounds = [{name: timed() for name, timed in contenders.items()} for _ in range(3)]
    best = {name: min(each[name] for each in rounds) for name in contenders}
    theirs, (wanted, _) = best["DuckDB"]
    for name, (seconds, (found, memory)) in best.items():
        if name != "DuckDB":
            counts = [row["outstrength(passed)"] for row in json.loads(found)["outputs"][0]["rows"]]
            assert counts == json.loads(wanted), (counts, wanted)
        print(f"| {title} | {name} | {seconds:.2f} | {theirs / seconds:.2f}× | {memory:.2f} |", flush=True)


def further_questions(folder):
    """Times each input of one session, as the REPL runs them, once the data is loaded."""
    found, _ = process([sys.executable, "-c", SESSION, DATA, *FURTHER_QUESTIONS.values()], folder)
    print("\n| further question | seconds |\n| --- | --- |")
    for title, seconds in zip(FURTHER_QUESTIONS, json.loads(found)[1:], strict=True):
        print(f"| {title} | {seconds:.2f} |")


if __name__ == "__main__":
    compileall.compile_dir(Path(tacmm_lang.__file__).parent, quiet=1)  # As an installation does.
    sizes = sorted(map(int, sys.argv[1:])) or [500_000, 5_000_000]
    print("| export | | seconds | speed | peak GB |\n" + "| --- " * 5 + "|")
    for size in sizes:
        race(f"{size:,} rows", written(export, size))
    race(f"{sizes[0]:,} rows with bodies", written(export, sizes[0], True))
    further_questions(export(sizes[-1]))
    if not sys.argv[1:]:
        print()
        from_file_to_ranking(written(workload))
