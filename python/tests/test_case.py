import json
import pickle

import numpy as np
import pandas as pd
import pytest

import phasecheck
from phasecheck import Case


def test_a_solution_is_the_commands(gas, command, tmp_path):
    (tmp_path / "case.toml").write_text(str(gas))
    assert command("solve", "case.toml", "--out", "out").returncode == 0
    solution = gas.solve()
    for table, file in [(solution.table, "fields.csv"), (solution.history, "history.csv")]:
        pd.testing.assert_frame_equal(pd.DataFrame(table), pd.read_csv(tmp_path / "out" / file), check_dtype=False)
    assert np.array_equal(solution.field("density"), solution.table["density"])
    assert np.array_equal(solution.axes("density")[0], solution.table["x"])


def test_text_a_dict_and_a_pickle_give_the_same_case(gas):
    for other in (Case.parse(str(gas)), Case(gas.to_dict()), pickle.loads(pickle.dumps(gas))):
        assert np.array_equal(other.solve().field("density"), gas.solve().field("density"))


@pytest.mark.parametrize("cells", [[30], (30,), "[30]", np.array([30], np.uint8), [np.int32(30)]])
def test_a_changed_key_makes_a_copy(gas, cells):
    assert gas.with_("method.cells", cells).to_dict()["method"]["cells"] == [30]
    assert gas.to_dict()["method"]["cells"] == [100]


def test_text_in_a_dict_stays_text():
    keys = {'a"\n[b]': {"c.d": ['"""\n\\ \x00 \x7f \U0001f600', True, float("inf"), 1e-300, {}]}}
    assert Case(keys).to_dict() == keys


@pytest.mark.filterwarnings("ignore::phasecheck.AccuracyWarning")
def test_a_plane_is_indexed_by_x_and_then_y(gas):
    plane = {"problem.x": [[-1, 1], [0, 1]], "method.cells": [12, 8], "problem.end_time": 1e-9}
    solution = gas.with_(plane).with_("problem.initial.density", "3 + x + 10*y").solve()
    x, y = solution.axes("density")
    assert solution.field("density") == pytest.approx(3 + x[:, None] + 10 * y, abs=1e-5)
    table = solution.table
    assert table["density"] == pytest.approx(3 + table["x"] + 10 * table["y"], abs=1e-5)


def test_converge_is_the_commands_and_meets_a_tolerance(gas, command, tmp_path):
    (tmp_path / "case.toml").write_text(str(gas))
    printed, found = json.loads(command("converge", "case.toml", "--json").stdout), gas.converge()
    assert (found.field, found.error) == (printed["field"], pytest.approx(printed["error"]))
    assert list(found.sources["key"]) == [source["key"] for source in printed["sources"]]
    tolerance = gas.converge("density").error / 2
    finer = gas.converge("density", tolerance)
    assert finer.error <= tolerance
    assert finer.shortfall is None
    assert np.array_equal(finer.case.solve().field("density"), finer.solution.field("density"))


def test_a_tolerance_out_of_reach_warns(gas):
    with pytest.warns(phasecheck.AccuracyWarning, match="cannot be met"):
        assert gas.converge("density", 1e-15).shortfall


def test_a_solvers_warning_points_at_the_caller(gas):
    with pytest.warns(phasecheck.AccuracyWarning) as caught:
        solution = gas.with_({"method.cells": [8], "problem.end_time": 0.4}).solve()
    assert [str(warning.message) for warning in caught] == solution.warnings
    assert caught[0].filename == __file__


def test_bad_input_has_the_commands_message(gas, command, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(str(gas).replace("order", "ordre"))
    with pytest.raises(phasecheck.InputError, match="did you mean `order`") as caught:
        Case.read(path).solve()
    assert command("solve", path, "--out", "out").stderr == f"error: {caught.value}\n"
    assert type(pickle.loads(pickle.dumps(caught.value))) is phasecheck.InputError


CIRCLE = {}
CIRCLE["a"] = CIRCLE


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda gas: Case.read("nowhere.toml"), phasecheck.FileError, "nowhere.toml"),
        (lambda gas: Case.parse("[problem"), phasecheck.InputError, "line 1: not valid TOML"),
        (lambda gas: Case("case.toml"), phasecheck.InputError, "Case.read"),
        (lambda gas: Case({"problem": {"x": None}}), phasecheck.InputError, "`problem.x`: .* not NoneType"),
        (lambda gas: Case(CIRCLE), phasecheck.InputError, "nested too deeply"),
        (lambda gas: Case({}).solve(), phasecheck.InputError, "^case: missing key `problem`"),
        (lambda gas: gas.with_("method.order", 10**30), phasecheck.InputError, "too large"),
        (lambda gas: gas.with_("method..order", 3), phasecheck.InputError, "not a dotted key"),
        (lambda gas: gas.with_("problem.knudsen", np.nan).solve(), phasecheck.InputError, "problem.knudsen"),
        (lambda gas: gas.solve().field("densty"), phasecheck.InputError, "did you mean `density`"),
        (lambda gas: gas.solve(threads=0), phasecheck.InputError, "`threads`"),
        (lambda gas: gas.converge(tolerance=-1), phasecheck.InputError, "positive"),
        (
            lambda gas: gas.with_({"problem.x": [[-1, 1]] * 2, "method.cells": [50000, 50000]}).solve(),
            phasecheck.OutOfMemoryError,
            "GB",
        ),
        (
            lambda gas: gas.with_({"method.cfl": 30, "method.integrator": "euler", "problem.end_time": 9}).solve(),
            phasecheck.DivergedError,
            "diverged at step",
        ),
        (
            lambda gas: gas.with_("method", {"solver": "program", "command": ["false"]}).solve(),
            phasecheck.ProgramError,
            "failed with",
        ),
    ],
)
def test_each_fault_has_its_exception(gas, call, error, words):
    with pytest.raises(error, match=words):
        call(gas)


def test_a_problem_alone_is_solved_to_a_tolerance():
    state = {"kind": "maxwellian", "density": "1 + cos(pi*x)/2", "velocity": [0], "temperature": 1}
    problem = {"equation": "boltzmann-bgk", "x": [[-1, 1]], "boundary": "periodic", "end_time": 0.3, "knudsen": 1e12}
    case = phasecheck.Case({"problem": {**problem, "initial": state}})
    solution = case.solve(1e-6)
    (x,) = solution.axes("density")
    truth = 1 + np.exp(-((0.3 * np.pi) ** 2) / 2) * np.cos(np.pi * x) / 2
    assert solution.error <= 1e-6
    assert np.abs(solution.field("density") - truth).mean() <= 1e-6
    assert case.solve().error <= 1e-3
    with pytest.raises(phasecheck.InconclusiveError, match="which the case gives"):
        case.with_("method", {"cells": [6], "transport": "upwind"}).solve(1e-6)
