"""The event loop of a service, for asyncio. It is what `Dispatcher` does, which documents the calls."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from contextvars import Context, copy_context
from dataclasses import dataclass, field
from functools import partial
from heapq import heappush
from itertools import count
from typing import Any

from .._errors import Closed, InputError, QueueFull, show
from .._solving.options import Options
from .engine import Engine
from .learning import Estimates
from .policies import Unbound
from .queue import Job, JobClass

Call = Callable[..., Awaitable[Any]]


@dataclass(slots=True, eq=False)
class _Kind:
    label: Hashable
    group: JobClass
    times: Estimates = field(default_factory=Estimates)


@dataclass(slots=True, eq=False)
class _Request:
    job: Job
    kind: _Kind
    payload: Any
    answer: asyncio.Future[Any]
    context: Context
    task: asyncio.Task[Any] | None = None


@dataclass(slots=True, eq=False)
class _Worker:
    own: Any
    loaded: _Kind | None = None
    request: _Request | None = None
    is_leaving: bool = False


class Service:
    def __init__(self, load: Call, run: Call, max_waiting: int | None) -> None:
        self._load, self._run, self._max_waiting = load, run, max_waiting
        self._engine = Engine(0, Unbound, Options(), awaits_reports=True)
        self._workers: dict[int, _Worker] = {}
        self._kinds: dict[Hashable, _Kind] = {}
        self._waiting: dict[Any, _Request] = {}
        self._tasks: set[asyncio.Task[Any]] = set()
        self._numbers, self._overall = count(), Estimates()
        self._counts = dict.fromkeys(("started", "done", "failed", "cancelled", "refused", "loads"), 0)
        self._total_wait = self._max_wait = 0.0
        self._loop: asyncio.AbstractEventLoop | None = None
        self._origin = 0.0
        self._timer: asyncio.Handle | None = None
        self._is_awake = self._is_closed = False

    def add_worker(self, worker: Any, loaded: Hashable | None) -> None:
        kind, number = None if loaded is None else self._kind(loaded), next(self._numbers)
        self._workers[number] = _Worker(worker, kind)
        self._engine.join(number, None if kind is None else kind.group, self._engine.clock)
        self._wake()

    async def remove_worker(self, worker: Any) -> None:
        present = {number: other for number, other in self._workers.items() if not other.is_leaving}
        number = next((number for number, other in present.items() if other.own is worker or other.own == worker), None)
        if number is None:
            raise InputError(f"there is no worker {show(worker)}")
        self._engine.remove(number)
        present[number].is_leaving = True
        self._wake()
        if (request := present[number].request) and request.task:
            await asyncio.wait([request.task])
        else:
            del self._workers[number]

    async def submit(self, label: Hashable, payload: Any) -> Any:
        loop, engine = self._own_loop(), self._engine
        if self._is_closed:
            raise Closed("the dispatcher is closed")
        kind = self._kind(label)
        if self._max_waiting is not None and len(self._waiting) >= self._max_waiting + self._free_workers():
            self._counts["refused"] += 1
            raise QueueFull(f"the queue is full: its limit is {self._max_waiting:,} jobs")
        if not kind.group.count:
            self._revise(kind)
        number, now = next(self._numbers), self._now()
        job = Job(number, kind.times.in_use[1], now, kind.group, number)
        self._waiting[number] = request = _Request(job, kind, payload, loop.create_future(), copy_context())
        heappush(engine.arrivals, (now, number, job))
        self._wake()
        try:
            return await request.answer
        except asyncio.CancelledError:
            if request.task is not None:
                request.task.cancel()
            elif self._waiting.pop(number, None):
                self._counts["cancelled"] += 1
                engine.withdraw(job)
                self._wake()
            raise

    async def close(self, *, runs_waiting: bool) -> None:
        self._own_loop()
        if asyncio.current_task() in self._tasks:
            raise InputError("load and run cannot close their own dispatcher, which would wait for them")
        self._is_closed = True
        try:
            if not runs_waiting:
                self._refuse_waiting()
            self._step()
            while self._tasks:
                await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)
                self._step()
        finally:
            self._refuse_waiting()
            if self._timer:
                self._timer.cancel()
            for task in self._tasks:
                task.cancel()
            if self._tasks:
                await asyncio.wait(self._tasks)

    def stats(self) -> dict[str, Any]:
        waiting: dict[Hashable, int] = {}
        for request in self._waiting.values():
            waiting[request.kind.label] = waiting.get(request.kind.label, 0) + 1
        return {
            "waiting": len(self._waiting),
            "running": len(self._tasks),
            **self._counts,
            "mean_wait": self._total_wait / (self._counts["started"] or 1),
            "max_wait": self._max_wait,
            "workers": [
                {
                    "loaded": worker.loaded and worker.loaded.label,
                    "running": worker.request and worker.request.kind.label,
                }
                for worker in self._workers.values()
            ],
            "classes": [
                {"class": label, "waiting": waiting.get(label, 0), "loads": kind.times.load.count}
                | {
                    f"{name}_seconds": mean.seconds if mean.count else None
                    for name, mean in (("load", kind.times.load), ("run", kind.times.run))
                }
                for label, kind in self._kinds.items()
            ],
        }

    def _own_loop(self) -> asyncio.AbstractEventLoop:
        loop = asyncio.get_running_loop()
        if self._loop is None:
            self._loop, self._origin = loop, loop.time()
        elif loop is not self._loop:
            raise InputError("a dispatcher belongs to the event loop in which it was first used")
        return loop

    def _now(self) -> float:
        assert self._loop is not None
        return max(self._loop.time() - self._origin, self._engine.clock)

    def _free_workers(self) -> int:
        return sum(worker.request is None for worker in self._workers.values())

    def _kind(self, label: Hashable) -> _Kind:
        try:
            kind = self._kinds.get(label)
        except TypeError:
            raise InputError(f"job_class must be hashable, such as a name, not {show(label)}") from None
        return kind or self._kinds.setdefault(label, _Kind(label, JobClass(0, len(self._kinds))))

    def _revise(self, kind: _Kind) -> None:
        if kind.times.update(self._overall):
            self._engine.revise(kind.group, *kind.times.in_use)

    def _wake(self) -> None:
        """Decides once all that is happening just now has happened."""
        if self._loop is not None and not self._is_awake and (self._waiting or not self._is_closed):
            if self._timer:
                self._timer.cancel()
            self._timer, self._is_awake = self._loop.call_soon(self._step), True

    def _step(self) -> None:
        assert self._loop is not None
        if self._timer:
            self._timer.cancel()
        self._is_awake = False
        for id, number, *_ in self._engine.advance(self._now()):
            worker, request = self._workers[number], self._waiting.pop(id)
            request.task = self._loop.create_task(self._serve(worker, request), context=request.context)
            request.task.add_done_callback(partial(self._end, number, request))
            worker.request = request
            self._tasks.add(request.task)
            if request.answer.done():  # its caller is cancelled, and has not yet had a turn
                request.task.cancel()
        if (time := self._engine.next_event) is not None:
            self._timer = self._loop.call_at(self._origin + time, self._step)

    async def _serve(self, worker: _Worker, request: _Request) -> Any:
        kind, began = request.kind, self._now()
        if worker.loaded is not kind:
            worker.loaded = None
            self._counts["loads"] += 1
            await self._load(worker.own, kind.label)
            if request.answer.done():  # load has swallowed the cancellation, so it may not be complete
                return None
            worker.loaded, began = kind, self._learn(kind, "load", began)
        self._counts["started"] += 1
        self._total_wait += began - request.job.release
        self._max_wait = max(self._max_wait, began - request.job.release)
        answer = await self._run(worker.own, kind.label, request.payload)
        self._learn(kind, "run", began)
        return answer

    def _learn(self, kind: _Kind, step: str, began: float) -> float:
        now = self._now()
        for times in (kind.times, self._overall):
            getattr(times, step).add(now - began)
        # The first times say something of every class.
        is_news = getattr(self._overall, step).count.bit_count() == 1
        for other in self._kinds.values() if is_news else [kind]:
            self._revise(other)
        return now

    def _end(self, number: int, request: _Request, task: asyncio.Task[Any]) -> None:
        worker, error = self._workers[number], None if task.cancelled() else task.exception()
        self._tasks.remove(task)
        self._counts[
            "failed" if error is not None else "cancelled" if task.cancelled() or request.answer.done() else "done"
        ] += 1
        if error is not None or worker.loaded is not request.kind:
            worker.loaded = None
        self._engine.end(request.job, number, self._now(), has_failed=worker.loaded is None)
        worker.request = request.task = None
        if worker.is_leaving:
            del self._workers[number]
        if task.cancelled():
            request.answer.cancel()
        elif not request.answer.done():
            if error is None:
                request.answer.set_result(task.result())
            else:
                request.answer.set_exception(error)
        self._wake()

    def _refuse_waiting(self) -> None:
        while self._waiting:
            _, request = self._waiting.popitem()
            self._engine.withdraw(request.job)
            self._counts["refused"] += 1
            if not request.answer.done():
                request.answer.set_exception(Closed("the dispatcher was closed before this job could start"))
