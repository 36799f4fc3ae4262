import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import phasecheck
from phasecheck import Refinement, assert_order, observed_order

H = np.array([0.4, 0.2, 0.1, 0.05])


def test_levels_come_in_any_form():
    array = np.column_stack([H, H**2])
    forms = [array, array[::-1], np.asfortranarray(array), pd.DataFrame(array), zip(H, H**2, strict=True)]
    for levels in [*forms, dict(array).items(), [(4, 16), (2, 4), (1, 1)]]:
        assert observed_order(levels) == pytest.approx(2)


@pytest.mark.parametrize(
    ("errors", "flag", "expected", "passes"),
    [
        (H**2, "--expect", 2, True),
        (H**3, "--expect", 2, False),
        (H**3, "--at-least", 2, True),
        (H, "--at-least", 2, False),
        (H**2 + 0.01, "--expect", 2, False),
        (1 / H**2, "--expect", 2, False),
        (0 * H, "--expect", 2, False),
    ],
)
def test_the_verdict_and_its_reason_are_the_commands(command, tmp_path, errors, flag, expected, passes):
    np.savetxt(tmp_path / "t.csv", np.column_stack([H, errors]), delimiter=",", header="h,error", comments="")
    printed = command("order", "t.csv", flag, str(expected))
    assert printed.returncode == (0 if passes else 1)
    levels, at_least = list(zip(H, errors, strict=True)), flag == "--at-least"
    if passes:
        assert_order(levels, expected, 0.2, at_least=at_least)
    else:
        with pytest.raises(phasecheck.OrderError) as caught:
            assert_order(levels, expected, 0.2, at_least=at_least)
        assert printed.stderr.split("FAILED error: ")[1].strip() in str(caught.value)


@pytest.mark.parametrize("levels", [[(0.2, 4), (0.1, 1)], [(0.4, 16), (0.2, 4), (0.1, 1), (0.05, np.nan)]])
def test_too_few_levels_or_a_nan_fail(levels):
    with pytest.raises(AssertionError):
        assert_order(levels, 2, 0.2)


@pytest.mark.parametrize(
    ("levels", "expected", "tolerance"),
    [
        ([], 2, 0.2),
        ([1, 2, 3], 2, 0.2),
        ([(1, 16), (1, 4), (0.5, 1)], 2, 0.2),
        ([(1, 16), (0.5, 4), (0, 1)], 2, 0.2),
        ([(4, 16), (2, 4), (1, 1)], np.nan, 0.2),
        ([(4, 16), (2, 4), (1, 1)], 7, np.inf),
    ],
)
def test_bad_levels_or_expectations_are_bad_input(levels, expected, tolerance):
    with pytest.raises(phasecheck.InputError):
        assert_order(levels, expected, tolerance)


def test_pytest_shows_the_users_line_the_reason_and_the_levels(tmp_path):
    test = "import phasecheck\ndef test():\n    phasecheck.assert_order([(0.4, 4), (0.2, 2), (0.1, 1)], 2, 0.2)\n"
    (tmp_path / "test_own.py").write_text(test)
    shown = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "phasecheck.OrderError: no convergence at order 2: wrong order" in shown
    assert ["E", "0.1", "1.000e0", "1.000"] in [line.split() for line in shown.splitlines()]
    assert "_order.py" not in shown


def test_the_grid_study_gives_its_published_answers():
    study = Refinement.of_values([(n**-0.5, value) for n, value in [(18000, 6.063), (8000, 5.972), (4500, 5.863)]])
    assert (study.behaviour, study.uncertainty) == ("monotone", None)
    assert (round(study.order, 3), round(study.extrapolated, 4), round(study.gci, 4)) == (1.534, 6.1685, 0.0217)
    assert list(study.table["value"]) == [5.863, 5.972, 6.063]


def test_four_values_have_an_uncertainty_and_diverging_ones_no_limit():
    assert Refinement.of_values(np.column_stack([H, 1 + H**1.5])).uncertainty == pytest.approx(1.25 * H[-1] ** 1.5)
    diverging = Refinement.of_values(np.column_stack([H, 1 / H]))
    assert (diverging.behaviour, diverging.extrapolated, diverging.gci) == ("diverging", None, None)


def test_a_masked_value_within_a_list_is_refused():
    table = np.ma.masked_equal([[0.4, 16], [0.2, 4], [0.1, 1]], 4)
    for levels in (table, list(table), [tuple(row) for row in table], zip(table[:, 0], table[:, 1], strict=True)):
        with pytest.raises(phasecheck.InputError, match="masked"):
            phasecheck.observed_order(levels)
