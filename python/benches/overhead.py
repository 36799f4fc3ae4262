"""What a call from Python costs beside the same call from Rust, and how soon Ctrl-C ends it.

Usage: overhead.py [PROFILE], with the Cargo profile of the installed wheel, by default release.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from functools import partial
from pathlib import Path
from statistics import median

import phasecheck

PROJECT = Path(__file__).parents[2]
ROUNDS = 15
# Each takes about a second on one core.
CASES: dict[str, dict[str, object]] = {"smooth-gas": {}, "barrier": {"problem.end_time": 4}}


def build(profile: str) -> str:
    words = ["cargo", "build", "--bench", "call", "--profile", profile, "--message-format", "json"]
    messages = map(json.loads, subprocess.check_output(words, cwd=PROJECT).splitlines())
    return str(next(m["executable"] for m in messages if m.get("executable") and m["target"]["name"] == "call"))


def from_rust(program: str, path: Path) -> tuple[float, float]:
    """Wall and processor seconds. The second includes the start of the program."""
    before = os.times()
    wall = float(subprocess.check_output([program, path]))
    return wall, sum(os.times()[2:4]) - sum(before[2:4])


def from_python(case: phasecheck.Case) -> tuple[float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    case.solve().field("density")
    return time.perf_counter() - wall, time.process_time() - processor


def interrupted(case: phasecheck.Case, after: float) -> float:
    """Seconds from the signal to the exception."""
    due = time.perf_counter() + after
    threading.Timer(after, signal.raise_signal, [signal.SIGINT]).start()
    try:
        case.with_("problem.end_time", 1000).solve()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    raise SystemExit("the run ended before the signal")


def main(profile: str = "release") -> None:
    warnings.simplefilter("ignore", phasecheck.AccuracyWarning)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    program = build(profile)
    for name, changes in CASES.items():
        case = phasecheck.Case.read(PROJECT / f"examples/{name}.toml").with_(changes)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "case.toml")
            path.write_text(str(case))
            rounds = [(from_rust(program, path), from_python(case)) for _ in range(ROUNDS)]
        for index, clock in enumerate(("wall", "processor")):
            ratios = sorted(python[index] / rust[index] - 1 for rust, python in rounds)
            print(
                f"{name}, {clock}: Rust {median(rust[index] for rust, _ in rounds):.2f} s, Python {median(ratios):+.1%}"
                f" (quartiles {ratios[ROUNDS // 4]:+.1%} and {ratios[-1 - ROUNDS // 4]:+.1%})"
            )
        print(f"{name}, Ctrl-C: at most {max(map(partial(interrupted, case), (0.21, 0.44, 0.67))):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
