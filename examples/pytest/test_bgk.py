from pathlib import Path

import bgk
import numpy as np

import phasecheck


def levels(case, *functions):
    reference, problem = case.reference(), case.to_dict()["problem"]
    for cells in (80, 160, 320):
        x, density = bgk.solve(cells, problem["end_time"], problem["knudsen"], *functions)
        yield 2 / cells, reference.error("density", [x], density).l1


def test_second_order_against_the_reference():
    case = phasecheck.Case.read(Path(__file__).with_name("case.toml"))
    errors = levels(case, lambda x, v: bgk.maxwellian(2 + np.cos(np.pi * x) / 2, np.sin(np.pi * x) / 2, 1, v))
    phasecheck.assert_order(errors, 2, 0.2)


def test_second_order_against_a_manufactured_solution():
    case = phasecheck.Case.read(Path(__file__).with_name("manufactured.toml"))
    solution = case.manufactured()
    errors = levels(case, lambda x, v: solution.exact(0, x, v), solution.source)
    phasecheck.assert_order(errors, 2, 0.2)
