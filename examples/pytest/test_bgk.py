from pathlib import Path

import bgk
import numpy as np

import phasecheck

CASE = phasecheck.Case.read(Path(__file__).with_name("case.toml"))


def levels(case, initial, **source):
    reference = case.reference()
    for cells in (40, 80, 160):
        x, density = bgk.solve(cells, 0.2, 0.1, initial, **source)
        yield 2 / cells, reference.error("density", [x], density).l1


def test_second_order_against_the_reference():
    def initial(x, v):
        return bgk.maxwellian(2 + np.cos(np.pi * x) / 2, np.sin(np.pi * x) / 2, 1, v)

    phasecheck.assert_order(levels(CASE, initial), 2, 0.2)
