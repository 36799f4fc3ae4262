import multiprocessing
import signal
import subprocess
import threading
import time

import numpy as np
import pytest

import phasecheck

pytestmark = pytest.mark.filterwarnings("ignore::phasecheck.AccuracyWarning")


@pytest.fixture(autouse=True)
def ctrl_c():
    """A shell starts its background jobs with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def endless(gas):
    return gas.with_("problem.end_time", 1e6)


def comes_to_rest():
    """Whether this process stops using the processor."""
    for _ in range(300):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.01:
            return True
    return False


@pytest.mark.parametrize(
    "call",
    [
        phasecheck.Case.solve,
        phasecheck.Case.reference,
        phasecheck.Case.converge,
        lambda _: phasecheck.run("nrxx/smooth-periodic", "paper"),
    ],
)
def test_ctrl_c_from_another_thread_ends_a_call_and_its_work(endless, gas, call, capfd):
    # That thread runs only if the call has released the GIL.
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call(endless)
    assert comes_to_rest()
    assert capfd.readouterr().err == ""
    assert gas.solve().steps > 0


def test_a_reference_outlives_an_interrupted_refinement(gas):
    reference = gas.with_("problem.knudsen", 0.5).reference()
    x = np.linspace(-1, 1, 50)
    own = reference.field("density", [x])
    with pytest.raises(ZeroDivisionError):
        reference.error("density", [x], own, progress=lambda *_: 1 / 0)
    assert reference.error("density", [x], own + 1).l1 == pytest.approx(2, rel=1e-3)


def test_progress_rises_and_is_shown_only_on_request(gas, capfd):
    seen = []
    gas.with_("problem.end_time", 2).solve(progress=lambda stage, done: seen.append((stage, done)))
    assert seen == sorted(seen)
    assert seen[-1] == ("case", pytest.approx(1, abs=0.01))
    gas.solve()
    assert capfd.readouterr().err == ""
    gas.solve(progress=True)
    assert capfd.readouterr().err.endswith("\rcase: 100%\n")


def steps(case):
    return case.solve(threads=2).steps


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_solves_after_its_parent_has(gas):
    expected = steps(gas)
    assert comes_to_rest()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(steps, [gas]).get(120) == expected


def test_ctrl_c_ends_the_command(endless, program, tmp_path):
    (tmp_path / "case.toml").write_text(str(endless))
    with subprocess.Popen([program, "converge", "case.toml"], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            assert process.stderr.readline().startswith(b"Solving")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
