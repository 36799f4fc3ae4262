import subprocess
import sys
from pathlib import Path

import pytest

import phasecheck


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def gas(project):
    """A smooth flow that solves at once, and without a warning."""
    return phasecheck.Case.read(project / "examples/smooth-gas.toml").with_(
        {"problem.end_time": 0.05, "problem.knudsen": 0.05, "method.cells": [100]}
    )


@pytest.fixture(scope="session")
def program():
    """The command that the wheel has installed."""
    return Path(sys.executable).with_name("phasecheck")


@pytest.fixture
def command(program, tmp_path):
    """Runs it in the test's own folder."""
    return lambda *words: subprocess.run([program, *words], cwd=tmp_path, capture_output=True, text=True, timeout=300)
