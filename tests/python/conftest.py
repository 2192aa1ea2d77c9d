"""CTest says where the program and the results of its demo are."""

import json
import os
import subprocess
from pathlib import Path

import pytest

import cometnav


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::cometnav.CometnavWarning")


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def demo():
    return Path(os.environ["COMETNAV_DEMO"])


@pytest.fixture(scope="session")
def body(demo):
    return cometnav.Body(demo / "inputs/comet.yaml")


@pytest.fixture(scope="session")
def labels(demo):
    return sorted((demo / "inputs").glob("*.LBL"))


@pytest.fixture(scope="session")
def program():
    def run(*words):
        done = subprocess.run([os.environ["COMETNAV"], *map(str, words)], capture_output=True,
                              text=True, check=True)
        return json.loads(done.stdout) if "--json" in words else done.stdout

    return run
