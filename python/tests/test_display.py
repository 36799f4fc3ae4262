import inspect
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import phasecheck


def cells(result):
    """The rows of what a notebook shows."""
    page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_results_are_tables_in_a_notebook(gas):
    solution = gas.solve()
    rows = cells(solution)
    assert (rows[0][:2], rows[1][0], rows[16][0], rows[-1][0]) == (["x", "density"], "-0.99", "...", "0.99")
    assert cells(gas.reference().error("density", [-0.5, 0.5], [9, 9]))[0] == ["l1", "l2", "max", "reference_l1"]
    assert cells(gas.converge("density"))[0] == ["key", "error"]
    levels = phasecheck.Refinement.of_errors([(4, 16), (2, 4), (1, 1)])
    assert cells(levels)[:3] == [["h", "error", "order"], ["4", "16", ""], ["2", "4", "2"]]


@pytest.mark.filterwarnings("ignore::phasecheck.AccuracyWarning")
def test_users_text_stays_text(project):
    outcome = phasecheck.run(project / "tests/inputs/verdicts.toml")
    assert cells(outcome)[1][:2] == ["reproduced", "<b>Fig. 1</b>"]
    assert list(pd.DataFrame(outcome.verdicts)["verdict"]) == ["reproduced", "differs", "not run", "failed"]


def test_a_table_prints_aligned():
    assert repr(phasecheck.Table(name=np.array(["a\nb", "c"]), x=np.array([0.5, 2]))) == "name  x\na b   0.5\nc     2"


@pytest.mark.parametrize("name", phasecheck.__all__)
def test_every_public_name_has_a_docstring(name):
    item = getattr(phasecheck, name)
    members = [member for own, member in vars(item).items() if not own.startswith("_")]
    routines = [member for member in members if inspect.isroutine(member) or isinstance(member, property)]
    assert all(each.__doc__ for each in [item, *routines])
