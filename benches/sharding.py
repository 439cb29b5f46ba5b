"""The pytest plugin. `python benches/sharding.py [suite] [overhead]`, with statsmodels and pytest-split installed.

`suite` records four of statsmodels' test modules with each tool, and then really runs them on 8 shards.
"""

from __future__ import annotations

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

SHARDS = 8
MODULES = ("discrete", "constrained", "sandwich_cov", "predict")
ENVIRONMENT = os.environ | {
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
}
PROBE = """
import time, pytest

@pytest.hookimpl(wrapper=True)
def pytest_runtestloop():
    began = time.perf_counter()
    try:
        return (yield)
    finally:
        print(f"\\ntests took {time.perf_counter() - began}")
"""


def pytest(folder: Path, *flags: object) -> tuple[float, float]:
    """The seconds of the tests alone, and of the whole process."""
    (folder / "pytest.ini").write_text("[pytest]\n")
    (folder / "probe.py").write_text(PROBE)
    command, began = (
        [sys.executable, "-m", "pytest", "-q", "-c", "pytest.ini", "-p", "probe", *map(str, flags)],
        perf_counter(),
    )
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stdout[-2000:] + done.stderr
    return float(re.findall(r"tests took (\S+)", done.stdout)[0]), perf_counter() - began


def slowest(folder: Path, shards: list[list[str]]) -> tuple[float, float]:
    """By the median of three runs. Only a shard that seems the slowest is run again."""
    runs = [[pytest(folder, *flags)] for flags in shards]
    while len(runs[at := max(range(len(runs)), key=lambda at: median(run[0] for run in runs[at]))]) < 3:
        runs[at].append(pytest(folder, *shards[at]))
    return sorted(runs[at])[1]


def suite(folder: Path) -> None:
    import statsmodels

    shutil.copytree(Path(statsmodels.__path__[0]), folder / "statsmodels")
    tests = ["-m", "not slow", *(f"statsmodels/discrete/tests/test_{name}.py" for name in MODULES)]
    ours, theirs = ["-p", "changeover"], ["-p", "pytest-split"]
    pytest(folder, *tests, "-k", "predict")  # so that the bytecode is cached
    pytest(folder, *tests, *ours, *theirs, "--changeover-record", "--store-durations")
    split = [*theirs, f"--splits={SHARDS}", "--group={}", "--splitting-algorithm"]
    shard = [*ours, f"--changeover-shard={{}}/{SHARDS}"]
    ways = {
        "changeover": shard,
        "changeover, from pytest-split's file": [*shard, "--changeover-timings=.test_durations"],
        "pytest-split, duration_based_chunks": [*split, "duration_based_chunks"],
        "pytest-split, least_duration": [*split, "least_duration"],
    }
    print("| slowest shard | its tests | its whole process |\n|---|---|---|")
    for name, flags in ways.items():
        shards = [[*tests, *(flag.format(number + 1) for flag in flags)] for number in range(SHARDS)]
        print("| {} | {:.1f} s | {:.1f} s |".format(name, *slowest(folder, shards)), flush=True)


def overhead(folder: Path) -> None:
    draw, fixtures, groups = random.Random(0), {}, []
    for module in range(500):
        text = "import pytest\n@pytest.mark.parametrize('n', range(100))\ndef test_it(n): pass\n"
        (folder / f"test_{module}.py").write_text(text)
        fixtures[f"f{module}"] = {"setup": draw.expovariate(0.5), "teardown": 0}
        tests = {f"test_{module}.py::test_it[{n}]": draw.expovariate(10) for n in range(98)}
        groups.append({"fixtures": [f"f{module}"], "tests": tests})
    timings = {"format": "changeover-timings", "version": 1, "fixtures": fixtures, "groups": groups}
    (folder / ".changeover_timings.json").write_text(json.dumps(timings))
    (folder / "conftest.py").write_text(
        "import time, pytest\nfrom changeover._pytest import session\n"
        "def timed(call):\n"
        "    def wrapper(*arguments):\n"
        "        began = time.perf_counter(); call(*arguments)\n"
        "        open('spent', 'a').write(f'{time.perf_counter() - began} ')\n"
        "    return wrapper\n"
        "session.register, session.Run._keep_shard = timed(session.register), timed(session.Run._keep_shard)\n"
    )
    spent = []
    for _ in range(3):
        (folder / "spent").write_text("")
        pytest(folder, "-p", "changeover", "--co", "-q", "--changeover-shard=1/16")
        spent.append(sum(map(float, (folder / "spent").read_text().split())))
    print(f"planning 50,000 tests, imports included: {median(spent):.2f} s")
    (folder / "conftest.py").unlink()
    few = ["-p", "changeover", *(f"test_{module}.py" for module in range(50))]
    pairs = [(pytest(folder, *few)[1], pytest(folder, *few, "--changeover-record=new.json")[1]) for _ in range(7)]
    plain, recording = map(min, zip(*pairs, strict=True))
    print(f"recording 5,000 empty tests: {recording / plain - 1:.1%}, or {(recording - plain) / 5e-3:.0f} µs a test")
    code = (
        "import pytest, time; began = time.perf_counter(); import changeover._pytest; "
        "print(time.perf_counter() - began)"
    )
    print(
        "loading the unused plugin: "
        f"{1000 * median(float(subprocess.check_output([sys.executable, '-c', code])) for _ in range(5)):.1f} ms"
    )


if __name__ == "__main__":
    for section in sys.argv[1:] or ("suite", "overhead"):
        with tempfile.TemporaryDirectory() as temporary:
            {"suite": suite, "overhead": overhead}[section](Path(temporary))
