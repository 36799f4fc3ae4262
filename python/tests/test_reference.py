import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import phasecheck

X = np.arange(-15, 16, 2) / 16
THREES = np.full(16, 3.0)


@pytest.fixture(scope="module")
def reference(gas):
    return gas.reference()


def test_an_error_is_the_commands(gas, command, tmp_path):
    (tmp_path / "case.toml").write_text(str(gas))
    x = np.sin(np.linspace(-1.5, 1.5, 40))
    density = 2 + np.cos(np.pi * x) / 2
    pd.DataFrame({"x": x, "density": density}).to_csv(tmp_path / "own.csv", index=False)
    printed = json.loads(command("compare", "case.toml", "own.csv", "--json").stdout)["meshes"][0]["errors"]["density"]
    assert printed.pop("relative_l1") == pytest.approx(printed["l1"] / 4, rel=0.1)
    assert vars(gas.reference().error("density", [x], density)) == pytest.approx(printed)


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        pd.Series,
        np.ma.array,
        lambda a: a.astype(np.float16),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(np.longdouble),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 3)[::3],
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.frombuffer(b"." + a.tobytes(), offset=1),
        lambda a: list(map(Fraction, a)),
    ],
)
def test_any_real_type_and_stride_gives_the_same_error(reference, form):
    values = np.arange(16.0)
    expected = reference.error("density", [X], values)
    assert reference.error("density", [form(X)], form(values)) == expected
    assert reference.error("density", form(X), values.astype(np.uint8)) == expected


def test_its_own_values_shifted_have_the_error_of_the_shift(reference):
    norms = reference.error("density", [X], reference.field("density", [X]) + 0.25)
    assert (norms.l1, norms.l2, norms.max) == pytest.approx((0.5, 0.25 * 2**0.5, 0.25))
    assert reference.own_error("density", [X]) == pytest.approx(norms.reference_l1)
    assert norms.reference_l1 < 1e-3


def test_averages_are_not_points(gas):
    start = gas.with_("problem.end_time", 1e-9).reference()
    averages = 2 + np.cos(np.pi * X) / 2 * np.sinc(1 / 16) + 1e-4
    assert start.error("density", [X], averages, averages=True).max == pytest.approx(1e-4, rel=0.05)
    assert start.error("density", [X], averages).max > 3e-3


def test_a_wigner_function_is_indexed_by_x_and_then_k_in_either_memory_order(project):
    case = phasecheck.Case.read(project / "examples/barrier.toml").with_("problem.end_time", 1e-6)
    x, k = np.linspace(0, 60, 121), np.linspace(-2, 2, 90)
    packet = np.exp(-((x[:, None] - 15) ** 2) / (2 * 2.825**2) - 2 * 2.825**2 * (k - 0.7) ** 2) / np.pi
    reference = case.reference()
    assert reference.field("wigner", [x, k]) == pytest.approx(packet, abs=1e-3)
    for order in "CF":
        assert reference.error("wigner", [x, k], np.array(1.1 * packet, order=order)).l1 == pytest.approx(0.1, rel=0.02)
    with pytest.raises(phasecheck.InputError, match=r"shape \(90, 121\)"):
        reference.error("wigner", [x, k], packet.T)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_passes_no_test(reference, value):
    norms = reference.error("density", [X], [value, *THREES[1:]])
    assert not any(norm < 1e300 for norm in (norms.l1, norms.l2, norms.max))


@pytest.mark.parametrize(
    ("name", "axes", "values", "words"),
    [
        ("rho_", [X], THREES, "the reference has no `rho_`"),
        ("density", [X], THREES[1:], r"shape \(15,\)"),
        ("density", [X], THREES + 1j, "not complex128"),
        ("density", [X], ["3"] * 16, "must hold real numbers"),
        ("density", [X], [None] * 16, "must hold real numbers"),
        ("density", [X], [[1], [1, 2]], "`values`"),
        ("density", [X], np.ma.masked_less(X, 0), "masked"),
        ("density", [X[::-1]], THREES, "must rise"),
        ("density", [X * np.nan], THREES, "must rise"),
        ("density", [2 * X], THREES, "outside the case's domain"),
        ("density", [[]], [], "at least two"),
        ("density", [], [], "one list of points"),
        ("density", np.meshgrid(X, X), THREES, "one list of points"),
        ("density", [X, X], np.ones((16, 16)), "1 coordinate"),
    ],
)
def test_a_bad_mesh_or_field_is_named(reference, name, axes, values, words):
    with pytest.raises(phasecheck.InputError, match=words):
        reference.error(name, axes, values)
