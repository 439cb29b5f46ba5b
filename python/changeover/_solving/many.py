"""Many solves at once, on threads of our own or on the user's executor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from .options import Options, cores

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def solve_each(
    solve: Callable[[Item, Options], Answer], items: Sequence[Item], options: Options, executor: Executor | None
) -> tuple[dict[int, Answer], dict[int, BaseException]]:
    """The answers and the failures, by position."""
    from concurrent.futures import ThreadPoolExecutor

    if executor is not None:
        return _gather(executor, solve, items, replace(options, threads=options.threads or 1))
    # Threads are enough, since the core runs without the GIL.
    workers = max(1, min(len(items), cores() // (options.threads or 1)))
    stop, pool = _Stop(), ThreadPoolExecutor(workers)
    try:
        threads = options.threads or max(1, cores() // workers)
        return _gather(pool, solve, items, replace(options, threads=threads, stop=stop))
    finally:
        stop.is_set = True
        pool.shutdown(cancel_futures=True)


class _Stop:
    """Ends the solves on other threads, which Ctrl-C does not reach."""

    is_set = False

    def __call__(self) -> None:
        if self.is_set:
            raise KeyboardInterrupt


def _gather(
    executor: Executor, solve: Callable[[Item, Options], Answer], items: Sequence[Item], options: Options
) -> tuple[dict[int, Answer], dict[int, BaseException]]:
    futures: dict[int, Future[Answer]] = {}
    answers: dict[int, Answer] = {}
    failures: dict[int, BaseException] = {}
    try:
        for position, item in enumerate(items):
            try:
                futures[position] = executor.submit(solve, item, options)
            except Exception as error:  # the pool is broken or closed, and each kind says so in its own way
                failures[position] = error
        for position, future in futures.items():
            try:
                answers[position] = future.result()
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as error:  # asyncio's cancellation, which Dask passes on, is no Exception
                failures[position] = error
    finally:
        for future in futures.values():
            with suppress(Exception):
                future.cancel()
    return answers, dict(sorted(failures.items()))
