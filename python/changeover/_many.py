"""Many instances at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ._errors import InputError, SolveManyError, show
from ._instance import Instance
from ._options import Options, cores
from ._result import Result
from ._solve import solve_with

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future


def solve_many(
    instances: Iterable[Instance], *, executor: Executor | None = None, **solve_options: Any
) -> list[Result]:
    """Solve each instance, and return the results in order.

    By default the instances share this computer's cores. `executor` may be any `concurrent.futures.Executor`; each
    solve on it then takes one thread, unless `threads` says otherwise. If some fail, the rest still run, and
    `SolveManyError` has their results.
    """
    from concurrent.futures import ThreadPoolExecutor

    options = Options.from_keywords(solve_options)
    if not isinstance(instances, Iterable) or isinstance(instances, str):
        raise InputError(f"instances must be a list of instances, not {show(instances)}")
    batch = list(instances)
    if executor is not None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {show(executor)}")
        return _gather(executor, batch, replace(options, threads=options.threads or 1))
    # Threads are enough, since the core runs without the GIL.
    workers = max(1, min(len(batch), cores() // (options.threads or 1)))
    stop = _Stop()
    pool = ThreadPoolExecutor(workers)
    try:
        return _gather(pool, batch, replace(options, threads=options.threads or max(1, cores() // workers), stop=stop))
    finally:
        stop.is_set = True
        pool.shutdown(cancel_futures=True)


class _Stop:
    """Ends the solves on other threads, which Ctrl-C does not reach."""

    is_set = False

    def __call__(self) -> None:
        if self.is_set:
            raise KeyboardInterrupt


def _gather(executor: Executor, batch: list[Instance], options: Options) -> list[Result]:
    futures: dict[int, Future[Result]] = {}
    results: dict[int, Result] = {}
    failures: dict[int, BaseException] = {}
    try:
        for position, instance in enumerate(batch):
            try:
                futures[position] = executor.submit(solve_with, instance, options)
            except RuntimeError as error:  # the pool is broken or shut down
                failures[position] = error
        for position, future in futures.items():
            try:
                results[position] = future.result()
            except Exception as error:
                failures[position] = error
    finally:
        for future in futures.values():
            future.cancel()
    if failures:
        failures = dict(sorted(failures.items()))
        raise SolveManyError([results.get(at) for at in range(len(batch))], failures) from next(iter(failures.values()))
    return list(results.values())
