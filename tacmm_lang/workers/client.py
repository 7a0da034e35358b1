"""Connects to a Dask cluster, asks it questions with a deadline, and checks that it runs the same software."""

import asyncio
import logging
import sys
import time
import warnings
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from typing import Any

import distributed

from tacmm_lang import __version__
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.workers.threads import thread_pool

_dask: Any = distributed  # Most of it has no type annotations.

CONNECT_SECONDS = 4.0
WORKER_SECONDS = 20.0
"""How long a cluster may be without any worker: time enough for one to start or restart."""
ANSWER_SECONDS = 20.0
"""How long the scheduler or a worker may take over a small question."""

FOR_TASKS = {"tacmm_lang": 3, "numpy": 1, "scipy": 1}
"""How many leading parts of each package's version must be the same everywhere, for the same numbers to come out."""
FOR_SHUFFLES = FOR_TASKS | {"dask": 3, "distributed": 3, "pandas": 1, "pyarrow": 0}
"""A shuffle also sends Dask's own objects from one process to another."""


class ClusterError(TacmmError):
    """A fault of the cluster and not of the scenario, so that any further work would fail too."""


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at that address. Raises ClusterError if there is none that we can use."""
    # Dask logs a traceback for each thing that is reported here in a sentence.
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        client = _connect(address)
        try:
            yield client
        finally:
            client.close(timeout=CONNECT_SECONDS)
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connect(address: str) -> Any:
    hint = "Start one with `dask scheduler`, and give the address that it prints, such as `tcp://127.0.0.1:8786`."
    if not address.rpartition(":")[2].strip("/").isdecimal():
        raise ClusterError(error("scheduler-unreachable", f"`{address}` is not the address of a scheduler.", hint))
    theirs: Mapping[str, str] = {}
    try:
        # On a thread, as a notebook has an event loop of its own running.
        with thread_pool(1) as thread:
            theirs = thread.submit(asyncio.run, asyncio.wait_for(_greet(address), CONNECT_SECONDS)).result()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*Mismatched versions")
            return _dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as problem:  # Each of Dask's transports fails in its own way.
        silence = ClusterError(error("scheduler-unreachable", f"No Dask scheduler answers at `{address}`.", hint))
        raise other_dask({f"scheduler at `{address}`": theirs} if theirs else {}) or silence from problem


async def _greet(address: str) -> Mapping[str, str]:
    """Asks the scheduler for its versions. A client would wait for ever on a port that says nothing."""
    async with _dask.rpc(address, connection_args=_dask.Security().get_connection_args("client")) as peer:
        if (await peer.identity())["type"] != "Scheduler":
            raise ConnectionRefusedError
        return dict((await peer.versions())["packages"])


def ask_scheduler(client: Any, question: Callable[[], Awaitable[Any]]) -> Any:
    """The answer to a call of the client's, such as `client.nthreads`. Raises ClusterError if none comes in time."""

    async def asking() -> Any:
        return await question()  # In the client's own loop, its methods return coroutines.

    try:
        return client.sync(asking, callback_timeout=ANSWER_SECONDS)
    except TimeoutError:
        address = client.scheduler.address
        message = f"The Dask scheduler at `{address}` has not answered for {ANSWER_SECONDS:g} seconds."
        raise ClusterError(error("scheduler-lost", message, "Resume or restart it, and start tacmm again.")) from None


def ask_workers(
    client: Any, question: Callable[[list[str]], Awaitable[Mapping[str, Any]]], seconds: float
) -> tuple[dict[str, Any], list[str]]:
    """Puts a question to each worker. Gives the answers by address, and the workers that stay silent for `seconds`."""
    workers = sorted(ask_scheduler(client, client.nthreads))

    async def asking() -> tuple[dict[str, Any], list[str]]:
        calls = (asyncio.wait_for(question([worker]), seconds) for worker in workers)
        answers, silent = dict[str, Any](), []
        for worker, reply in zip(workers, await asyncio.gather(*calls, return_exceptions=True), strict=True):
            if isinstance(reply, TimeoutError):
                silent.append(worker)
            elif isinstance(reply, BaseException):
                raise reply
            else:
                answers.update(reply)
        return answers, silent

    found: tuple[dict[str, Any], list[str]] = client.sync(asking)
    return found


def on_each_worker(
    client: Any, function: Callable[..., Any], *arguments: object, on_error: str = "ignore", patience: float = 1
) -> dict[str, Any]:
    """Runs a function on every worker, and gives the results by address. One that dies meanwhile is left out."""
    return _from_all(client, lambda some: client.run(function, *arguments, workers=some, on_error=on_error), patience)


def _from_all(
    client: Any, question: Callable[[list[str]], Awaitable[Mapping[str, Any]]], patience: float = 1
) -> dict[str, Any]:
    answers, silent = ask_workers(client, question, patience * ANSWER_SECONDS)
    for worker in silent:
        if worker in ask_scheduler(client, client.nthreads):
            raise silent_worker(worker, patience * ANSWER_SECONDS)
    return answers


def silent_worker(worker: str, seconds: float) -> ClusterError:
    message = f"The worker at `{worker}` has not answered for {seconds:g} seconds."
    hint = "It may be suspended, overloaded or cut off. Resume it or end it, and run this again."
    return ClusterError(error("worker-silent", message, hint))


def await_worker(client: Any, address: str) -> None:
    """Waits until the cluster has a worker, and raises ClusterError if none comes."""
    deadline = time.monotonic() + WORKER_SECONDS
    while True:
        if client.status != "running":
            raise ConnectionError
        if ask_scheduler(client, client.nthreads):
            return
        if time.monotonic() > deadline:
            message = f"The Dask cluster at `{address}` has no workers."
            raise ClusterError(error("no-workers", message, f"Start one with `dask worker {address}`."))
        time.sleep(0.1)


def dask_versions(client: Any) -> dict[str, Mapping[str, str]]:
    """What each process says of its Python and its Dask. No function is sent, so that any Python can answer."""
    workers = _from_all(
        client, lambda some: client.scheduler.broadcast(msg={"op": "versions"}, workers=some, on_error="ignore")
    )
    found = _named(workers, ask_scheduler(client, client.scheduler.versions))
    return {process: each["packages"] for process, each in found.items()}


def other_dask(versions: Mapping[str, Mapping[str, str]]) -> ClusterError | None:
    """The error that blames a failure on another version of Dask, if there is one. Two often do work together."""
    ours = _dask.__version__
    for process, packages in versions.items():
        if (theirs := packages["distributed"]) != ours:
            message = f"The {process} has version {theirs} of Dask, which does not work with version {ours} here."
            hint = f'Install the same version everywhere: `pip install "dask[distributed]=={ours}"`.'
            return ClusterError(error("worker-version", message, hint))
    return None


def check_versions(client: Any, packages: Mapping[str, int]) -> None:
    """Raises ClusterError if the scheduler or a worker has another Python, or lacks our version of a package."""
    python = "{}.{}".format(*sys.version_info)
    for process, reported in dask_versions(client).items():
        if (other := ".".join(reported.get("python", python).split(".")[:2])) != python:
            message = f"Python {python} runs here, and the {process} has Python {other}."
            hint = f"Dask needs the same Python everywhere. Run tacmm under {other}, or the cluster under {python}."
            raise ClusterError(error("worker-version", message, hint))
    try:
        scheduler = ask_scheduler(client, lambda: client.run_on_scheduler(_versions, list(packages)))
    except ImportError as problem:
        scheduler = problem
    ours = _versions(list(packages))
    for process, theirs in _named(
        on_each_worker(client, _versions, list(packages), on_error="return"), scheduler
    ).items():
        if isinstance(theirs, ImportError):
            theirs = {}
        elif isinstance(theirs, Exception):
            continue  # It died meanwhile.
        for package, parts in packages.items():
            here, there = ours[package], theirs.get(package)
            if not there or there.split(".")[:parts] != here.split(".")[:parts]:
                has = f"has version {there}" if there else "does not have it"
                message = f"Version {here} of `{package}` is installed here, and the {process} {has}."
                hint = "Install the same tacmm_lang, with its `cluster` extra, on the scheduler and on every worker."
                raise ClusterError(error("worker-version", message, hint))


def _named(workers: Mapping[str, Any], scheduler: Any) -> dict[str, Any]:
    return {f"worker at `{name}`": answer for name, answer in workers.items()} | {"scheduler": scheduler}


def _versions(packages: list[str]) -> dict[str, str]:
    """The version of each package in this process, which is empty if it is not installed."""
    found = {"tacmm_lang": __version__}
    for package in set(packages) - found.keys():
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = ""
    return found
