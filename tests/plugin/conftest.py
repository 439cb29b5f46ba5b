import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

SHUFFLER = Path(sys.prefix, "shuffler")  # where the Makefile puts pytest-randomly
NOTE = """
def pytest_runtest_logreport(report):
    if report.when == "setup" and not hasattr(report, "node"):
        with open("ran.txt", "a") as log:
            log.write(report.nodeid + "\\n")
"""


class Suite:
    """A suite in an empty folder, under a real pytest with only the plugins that are asked for."""

    def __init__(self):
        Path("pytest.ini").write_text("[pytest]\n")
        Path("conftest.py").write_text(NOTE)

    @staticmethod
    def module(name, *lines):
        Path(f"test_{name}.py").write_text("\n".join(["import time, unittest, pytest", *lines]) + "\n")

    def run(self, line="", code=0, seed=0):
        """Returns the ids that ran, and keeps what was printed."""
        Path("ran.txt").write_text("")
        environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONHASHSEED": str(seed)}
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(SHUFFLER), os.environ.get("PYTHONPATH")]))
        command = [sys.executable, "-B", "-m", "pytest", "-q", "-p", "changeover", *line.split()]
        done = subprocess.run(command, capture_output=True, text=True, env=environment)
        self.printed = done.stdout + done.stderr
        assert done.returncode == code, self.printed
        return Path("ran.txt").read_text().splitlines()

    def shards(self, count, line=""):
        parts, plans = [], set()
        for number in range(1, count + 1):
            parts.append(self.run(f"--changeover-shard={number}/{count} {line.format(number)}", seed=number))
            plans.add(re.search(r"of plan (\w+)", self.printed)[1])
        assert len(plans) == 1
        return parts


@pytest.fixture
def shuffler():
    if not SHUFFLER.is_dir():
        pytest.importorskip("pytest_randomly")


@pytest.fixture
def suite(cli):
    return Suite()
