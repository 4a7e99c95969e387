"""Solving on a Dask cluster, with a Stop that reaches the workers."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import Any

from tfp_core.analysis.points import Task
from tfp_core.model.errors import InputError, unexpected
from tfp_core.model.study import Solution
from tfp_core.words import Message

Attempt = Callable[[Task, threading.Event], Solution | Message]

# Seconds: to wait for the scheduler, between looks at Stop, and for stopped solves to hand in their best plans.
CONNECT_SECONDS, POLL_SECONDS, STOPPING_SECONDS = 10, 0.1, 5


def on_cluster(
    scheduler: str, attempt: Attempt, tasks: list[Task], stop: threading.Event
) -> Iterator[tuple[Task, Solution | Message]]:
    try:
        from distributed import Client, Event
    except ImportError:
        raise InputError(
            Message("dask_missing", 'A scheduler needs Dask. Install it with: pip install ".[cluster]"')
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            Message(
                "scheduler_silent",
                "No Dask scheduler answers at {address}. Check the address. ({error})",
                address=scheduler,
                error=error,
            )
        ) from None
    with client:
        if not client.nthreads():
            raise InputError(
                Message(
                    "scheduler_without_workers",
                    "The Dask scheduler at {address} has no workers. Start one with `dask worker`.",
                    address=scheduler,
                )
            )
        name = f"tfp-stop-{uuid.uuid4().hex}"
        stopped, deadline = Event(name, client), float("inf")
        running = {client.submit(_until_stopped, attempt, task, name, pure=False): task for task in tasks}
        try:
            while running and time.perf_counter() < deadline:
                for future in [future for future in running if future.done()]:
                    task = running.pop(future)
                    if (outcome := _outcome(future)) is not None:
                        yield task, outcome
                if stop.is_set() and deadline == float("inf"):
                    stopped.set()
                    deadline = time.perf_counter() + STOPPING_SECONDS
                time.sleep(POLL_SECONDS)
        finally:
            if running:
                stopped.set()


def _outcome(future: Any) -> Solution | Message | None:
    try:
        return future.result()
    except Exception as error:
        return unexpected(error)


def _until_stopped(attempt: Attempt, task: Task, name: str) -> Solution | Message | None:
    """Runs on a worker. A task that has not begun when Stop comes gives nothing."""
    from distributed import Event, get_client

    stopped, over = Event(name, get_client()), threading.Event()
    if stopped.is_set():
        return None

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            if stopped.is_set():
                over.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return attempt(task, over)
    finally:
        over.set()
