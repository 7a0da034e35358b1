"""What a report costs on a large log, and how quickly it answers: python -m tests.benchmarks.report [RECORDS]

The log has 100,000 people, whose activity follows a power law, and a year of messages with subjects.
"""

import sys
import time

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tests.benchmarks.workload import FOLDER, process
from tests.output.report.browser import opened_browser

PEOPLE = 100_000
SCENARIO = """
layer mail from mail.csv with source = "from", target = "to", time = "date"
layer deals = mail where contains(subject, "77")
score suspicion = pagerank(mail) * instrength(deals)
rank suspicion, pagerank(mail)
trace deals, deals within 1 day top 100
"""
ACTIONS = {
    "open the first node's page": """
        const done = arguments[0];
        addEventListener("hashchange", () => done(), { once: true });
        document.querySelector(".claim a").click();""",
    "search the table": """
        const input = document.querySelector("#evidence .live input");
        input.value = "person54321"; input.oninput(); arguments[0]();""",
    "sort it by name": """
        document.querySelectorAll("#evidence .live th button")[1].click(); arguments[0]();""",
}


def log_folder(records):
    folder = FOLDER / f"report-{records}"
    if not (folder / "done").exists():
        folder.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(0)

        def numbered(start, numbers, end=""):
            return pc.binary_join_element_wise(start, pa.array(numbers).cast("string"), end, "")

        def people():
            return numbered("person", (PEOPLE * random.random(records) ** 3).astype(np.int64), "@example.org")

        times = np.datetime64("2024-01-01T00:00:00") + np.sort(random.integers(0, 365 * 86_400, records))
        subjects = numbered("About matter ", random.integers(0, records // 10, records))
        table = pa.table({"date": times, "from": people(), "to": people(), "subject": subjects})
        pyarrow.csv.write_csv(table, folder / "mail.csv")
        (folder / "done").touch()
    return folder


def seconds(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def main(records=10_000_000):
    folder = log_folder(records)
    command = [sys.executable, "-m", "tacmm_lang", "-e", SCENARIO, "--no-cache"]
    print(f"| {records:,} records | seconds | peak GB |\n| --- | --- | --- |")
    for title, flags in {"the run alone": [], "with `--report`": ["--report", "report.html"]}.items():
        taken, (_, memory) = seconds(lambda flags=flags: process([*command, *flags], folder))
        print(f"| {title} | {taken:.1f} | {memory:.2f} |")
    report = folder / "report.html"
    with opened_browser() as browser:
        taken, _ = seconds(lambda: browser.get(report.as_uri()))
        print(f"| open its {report.stat().st_size / 1e6:.1f} MB in Chromium | {taken:.2f} | |")
        for title, script in ACTIONS.items():
            taken, _ = seconds(lambda script=script: browser.execute_async_script(script))
            print(f"| {title} | {taken:.2f} | |")
        assert not browser.get_log("browser")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
