"""A model server in miniature: GPUs are the machines, and loading a model is the setup.

Run it with `python examples/model_server.py`. The clock is simulated; a real server would read `time.monotonic()` and
sleep until `next_event`, the next request or the next finished job, whichever comes first.
"""

import heapq
import random
from statistics import mean

import changeover as co

LOAD_SECONDS = {"portrait": 20, "landscape": 20, "upscaler": 5}
ESTIMATED_SECONDS = {"portrait": 12, "landscape": 15, "upscaler": 4, "sketch": 8}


def serve(policy: str, requests: int = 400, gpus: int = 3) -> list[float]:
    """Returns each request's wait."""
    traffic, noise = random.Random(1), random.Random(2)
    scheduler = co.OnlineScheduler(gpus, LOAD_SECONDS, policy=policy, report_finish=True)
    events: list[tuple[float, str, int]] = []
    arrived, now = {}, 0.0
    for request in range(requests):
        now += traffic.expovariate(1 / 7)
        heapq.heappush(events, (now, "request", request))
    waits = []
    while len(waits) < requests:
        wake = scheduler.next_event
        if events and (wake is None or events[0][0] <= wake):
            now, event, request = heapq.heappop(events)
            if event == "finished":
                scheduler.finish(request, now)
            else:
                model = traffic.choices(list(ESTIMATED_SECONDS), weights=[10, 5, 4, 1])[0]
                # A model that the server did not know at start-up brings its load time along.
                setup = None if model in LOAD_SECONDS else 30
                scheduler.submit(request, ESTIMATED_SECONDS[model], model, release=now, setup=setup)
                arrived[request] = now
        elif wake is not None:
            now = wake
        for start in scheduler.advance(now):
            # Here a real server would load the model if `start.setup_start < start.start`, then run the request.
            real_seconds = (start.end - start.start) * noise.uniform(0.7, 1.4)
            heapq.heappush(events, (start.start + real_seconds, "finished", int(start.id)))
            waits.append(start.start - arrived[int(start.id)])
    return waits


if __name__ == "__main__":
    for name in ("eager", "batch"):
        seconds = serve(name)
        print(f"{name}: mean wait {mean(seconds):.1f} s, longest {max(seconds):.0f} s")
