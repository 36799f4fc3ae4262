import numpy as np
import pytest

import phasecheck


@pytest.fixture(scope="module")
def case(project):
    return phasecheck.Case.read(project / "examples/pytest/manufactured.toml")


@pytest.fixture(scope="module")
def solution(case):
    return case.manufactured()


def test_the_functions_are_those_that_the_command_prints(project, solution, command):
    printed, names = command("source", project / "examples/pytest/manufactured.toml").stdout, {}
    assert solution.code() == printed
    exec(printed, names)
    assert solution.arguments == ["t", "x", "vx"]
    # More points than one block holds, from arguments of several types and strides.
    t, x, v = [[[0]], [[1]]], np.linspace(-1, 1, 402)[::-2, None], np.linspace(-4, 4, 99, dtype=np.float32)
    for name in ("exact", "source"):
        expected = names[name](np.array(t, float), x, v.astype(float))
        assert getattr(solution, name)(t, x, v) == pytest.approx(expected, rel=0, abs=1e-12)


def test_numbers_give_a_number_and_nothing_gives_nothing(solution):
    assert isinstance(solution.exact(0, 0, 0.3), float)
    assert solution.source(0, np.empty((0, 1)), [1, 2]).shape == (0, 2)


def test_its_density_is_the_references(case, solution):
    x, (v, dv) = np.linspace(-1, 1, 9), np.linspace(-12, 12, 97, retstep=True)
    assert case.reference().error("density", [x], dv * solution.exact(0.2, x[:, None], v).sum(1)).max < 1e-12


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda solution: solution.exact(0, 0), "needs the arguments t, x, vx, but got 2"),
        (lambda solution: solution.source(0, [1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda solution: solution.source(0, 1j, 0), "`x` must hold real numbers"),
        (lambda solution: solution.code("cobol"), "unknown language"),
    ],
)
def test_bad_arguments_are_named(solution, call, words):
    with pytest.raises(phasecheck.InputError, match=words):
        call(solution)


def test_another_case_has_none(gas):
    with pytest.raises(phasecheck.InputError, match="manufactured"):
        gas.manufactured()
