import json

import pytest

import phasecheck
from phasecheck import Verdict


@pytest.mark.filterwarnings("ignore::phasecheck.AccuracyWarning")
def test_an_outcome_is_the_commands(project, command):
    spec = project / "tests/inputs/verdicts.toml"
    outcome, printed = phasecheck.run(spec), json.loads(command("run", spec, "--json").stdout)["experiments"][0]
    assert [claim.verdict for claim in outcome.claims] == list(Verdict)
    assert not outcome
    assert [list(claim.measured) for claim in outcome.claims] == [claim["measured"] for claim in printed["claims"]]
    assert [claim.reason for claim in outcome.claims] == [claim["reason"] for claim in printed["claims"]]
    assert outcome.warnings == printed["warnings"]
    assert list(outcome.tables["mesh"]["moments"]) == ["few", "many"] * 2
    assert list(outcome.tables["mesh"]["mass"]) == [row["values"][0] for row in printed["tables"][0]["rows"]]
    assert command("run", spec).stdout.startswith(str(outcome))


@pytest.mark.filterwarnings("ignore::phasecheck.AccuracyWarning")
def test_a_built_in_experiment_holds():
    assert "nrxx/propositions" in phasecheck.experiments()
    outcome = phasecheck.run("nrxx/propositions")
    assert outcome
    assert Verdict.REPRODUCED in [claim.verdict for claim in outcome.claims]


@pytest.mark.parametrize(
    ("name", "tier", "words"),
    [("nrxx/shock", "quick", "did you mean"), ("nrxx", "quick", "is a paper"), ("nrxx/shock-tube", "big", "tier")],
)
def test_a_bad_name_is_refused(name, tier, words):
    with pytest.raises(phasecheck.InputError, match=words):
        phasecheck.run(name, tier)
