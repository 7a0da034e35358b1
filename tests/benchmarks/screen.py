"""How often `screen` names the innocent and finds a leaker, and what it costs: `python -m tests.benchmarks.screen -h`.

`logs FOLDER` makes worlds of three real logs (see real_logs.py). The method was chosen on other seeds than these.
`speed` times 999 draws on random messages, beside a run that only reads and filters them.
"""

import argparse
import resource
import tempfile
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

import tacmm_lang
from tests.benchmarks import real_logs
from tests.benchmarks.evidence_speed import tacmm
from tests.benchmarks.workload import best_of

LAYERS = """
layer mail from "{path}" with time = "sent"
layer secrets = mail where secret == 1
layer outbound = mail where out == 1
"""
KINDS = {
    "no leaker": lambda world, _random: world,
    "no leaker, and the mail out picked anew": real_logs.redrawn,
    "a leaker who waits 10 minutes to 4 hours": lambda world, random: real_logs.with_leaker(world, random, 1 / 6, 4),
    "a leaker who waits 4 to 48 hours": lambda world, random: real_logs.with_leaker(world, random, 4, 48),
}


def write(world, path):
    columns = {"source": world.sources, "target": world.targets, "sent": world.times.astype("datetime64[s]")}
    flags = {"secret": world.is_secret.astype(np.int8), "out": world.is_out.astype(np.int8)}
    pyarrow.csv.write_csv(pa.table(columns | flags), path)


def outcomes(world, folder, settings):
    write(world, folder / "log.csv")
    text = LAYERS.format(path=(folder / "log.csv").as_posix()) + f"screen secrets, outbound with {settings}"
    table = tacmm_lang.Session(cache=False).run(text).tables[0]
    named = {node for node, chance in zip(table["node"], table["chance_any"], strict=True) if chance <= 0.05}
    if world.leaker is None:
        return {"someone is named": bool(named)}
    return {
        "is first": table["node"][0] == str(world.leaker) and table["rank"][1] > 1,
        "is named": str(world.leaker) in named,
        "someone else is named": bool(named - {str(world.leaker)}),
    }


def logs(options, folder):
    warnings.simplefilter("ignore")
    for name in options.logs:
        for number, (kind, change) in enumerate(KINDS.items()):
            counts = Counter()
            for seed in range(options.seed, options.seed + options.worlds):
                random = np.random.default_rng([seed, number, 0])
                world = change(real_logs.innocent(options.folder, name, random), random)
                found = outcomes(world, folder, f"draws = {options.draws}, seed = {seed}")
                counts.update({outcome: int(holds) for outcome, holds in found.items()})
            said = ", ".join(f"{outcome} in {count}" for outcome, count in counts.items())
            print(f"{name}, {kind}: {said} of {options.worlds} worlds", flush=True)


def speed(options, folder):
    """A fifth of the people send secrets, and a twelfth are the rival. A few people send and get most of the mail."""
    random = np.random.default_rng(0)
    sources, targets = ((options.people * random.random(options.messages) ** 2).astype(np.int32) for _ in range(2))
    times = 1_640_995_200 + random.integers(730 * 86_400, size=options.messages)
    write(real_logs.World(sources, targets, times, sources % 5 == 1, targets % 12 == 2), folder / "log.csv")
    del sources, targets, times
    for statement in ("rank indegree(secrets), indegree(outbound) top 1", "screen secrets, outbound top 1"):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        seconds, (_, gigabytes) = best_of(1, partial(tacmm, LAYERS.format(path="log.csv") + statement, folder))
        processor = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        print(f"{statement}: {seconds:.1f} s, {processor:.1f} s of processor time, {gigabytes:.2f} GB", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    on_logs, timed = commands.add_parser("logs"), commands.add_parser("speed")
    on_logs.add_argument("folder", type=Path, help="it holds the folders enron and message_logs")
    on_logs.add_argument("--logs", nargs="+", choices=real_logs.LOGS, default=real_logs.LOGS)
    on_logs.add_argument("--worlds", type=int, default=200, help="of each kind")
    on_logs.add_argument("--seed", type=int, default=1000, help="of the first world")
    on_logs.add_argument("--draws", type=int, default=199)
    on_logs.set_defaults(run=logs)
    timed.add_argument("--messages", type=int, default=10_000_000)
    timed.add_argument("--people", type=int, default=100_000)
    timed.set_defaults(run=speed)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        options.run(options, Path(folder))


if __name__ == "__main__":
    main()
