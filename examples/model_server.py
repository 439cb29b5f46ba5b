"""A model server in miniature, with real worker processes. Run it with `python examples/model_server.py`.

Each worker holds one model at a time. The "models" only sleep: put your own code in `load_model` and `infer`.
"""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import random
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack

import changeover as co

MODELS = {"portrait": 10, "landscape": 5, "upscaler": 3, "sketch": 1}
"""How often each is asked for."""
loaded = None
"""In a worker process: the model that it holds."""


def load_model(name: str) -> None:
    global loaded
    time.sleep(0.1)
    loaded = name


def infer(prompt: str) -> str:
    time.sleep(0.02)
    return f"{loaded} of {prompt}, by process {os.getpid()}"


# A process cannot be interrupted. If a caller gives up, its call runs on, and the pool of one makes the next one wait.
async def load(worker: ProcessPoolExecutor, model: str) -> None:
    await asyncio.wrap_future(worker.submit(load_model, model))


async def run(worker: ProcessPoolExecutor, model: str, prompt: str) -> str:
    return await asyncio.wrap_future(worker.submit(infer, prompt))


async def request(dispatcher: co.Dispatcher, model: str, prompt: str, delay: float) -> str:
    """What a web framework's handler would do."""
    await asyncio.sleep(delay)
    try:
        return await dispatcher.submit(model, prompt)
    except co.QueueFull:
        return "503: try again later"


async def main() -> None:
    traffic = random.Random(1)
    models = traffic.choices(list(MODELS), list(MODELS.values()), k=120)
    with ExitStack() as stack:
        spawn = multiprocessing.get_context("spawn")
        workers = [stack.enter_context(ProcessPoolExecutor(1, spawn)) for _ in range(3)]
        await asyncio.gather(*(asyncio.wrap_future(worker.submit(os.getpid)) for worker in workers))  # starts them
        async with co.Dispatcher(workers, load=load, run=run, max_waiting=200) as dispatcher:
            answers = await asyncio.gather(
                *(request(dispatcher, model, f"picture {n}", traffic.uniform(0, 2)) for n, model in enumerate(models))
            )
    assert all(answer.startswith(model) for answer, model in zip(answers, models, strict=True))
    stats = dispatcher.stats()
    print(answers[0])
    print(f"{stats['done']} done with {stats['loads']} loads; mean wait {stats['mean_wait']:.2f} s")


if __name__ == "__main__":
    asyncio.run(main())
