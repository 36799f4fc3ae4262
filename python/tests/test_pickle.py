"""Results cross between processes."""

import multiprocessing
import pickle

import numpy as np
import pytest

import phasecheck
from phasecheck import Case, Refinement


def copy_of(value):
    return pickle.loads(pickle.dumps(value))


def test_a_pool_solves_cases(gas):
    cases = [gas.with_("method.cells", [cells]) for cells in (20, 40)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        solutions = pool.map(Case.solve, cases)
    for case, copy in zip(cases, map(copy_of, solutions), strict=True):
        own = case.solve()
        copy.field("density")[:] = 0
        assert (copy.names, copy.steps, copy.warnings) == (own.names, own.steps, own.warnings)
        np.testing.assert_equal(
            [copy.field("density"), copy.axes("density")], [own.field("density"), own.axes("density")]
        )
        np.testing.assert_equal([copy.table, copy.history], [own.table, own.history])
        with pytest.raises(phasecheck.InputError, match="no `densty`"):
            copy.field("densty")


def test_every_other_result_can_be_pickled(gas, project):
    levels = [(0.4, 17.0), (0.2, 5.0), (0.1, 2.0)]
    reference, x = gas.reference(), [-0.5, 0.0, 0.5]
    outcome = phasecheck.run(project / "tests/inputs/verdicts.toml")
    norms = reference.error("density", x, [1, 1, 1])
    for result in (Refinement.of_errors(levels), Refinement.of_values(iter(levels)), gas.converge(), outcome, norms):
        assert repr(copy_of(result)) == repr(result)
    np.testing.assert_allclose(copy_of(reference).field("density", x), reference.field("density", x), rtol=1e-4)
    manufactured = Case.read(project / "tests/source/bgk.toml").manufactured()
    assert copy_of(manufactured).code() == manufactured.code()
