"""Fixtures for the tests against software that we did not write."""

import json
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from harness import Gateway, Simulator

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch: pytest.MonkeyPatch) -> None:
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(name, "127.0.0.1")


@pytest.fixture(scope="session")
def programs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with `serve` and `drive`, copied so that another build cannot replace them during the run."""
    command = "cargo build --workspace --example serve --example drive --message-format json-render-diagnostics"
    built = subprocess.run(command.split(), cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    folder = tmp_path_factory.mktemp("programs")
    for line in built.stdout.splitlines():
        if executable := json.loads(line).get("executable"):
            shutil.copy(executable, folder)
    return folder


def start(program: Path) -> "subprocess.Popen[str]":
    """Both programs end when their input closes, as it does on leaving a `with` block."""
    return subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")


@pytest.fixture
def simulator(programs: Path) -> Iterator[Simulator]:
    with start(programs / "serve") as process:
        assert process.stdout
        yield Simulator(json.loads(process.stdout.readline())["control_url"])


@pytest.fixture
def connect(programs: Path) -> Iterator[Callable[[str, dict[str, Any]], Gateway]]:
    """`connect(name, config)` gives a driver."""
    with start(programs / "drive") as process:
        yield lambda name, config: Gateway(process, name, config)
