"""What a JUnit reader makes of `--junit`."""

from junitparser import Error, Failure, JUnitXml, Skipped


def test_each_verdict_is_a_case_and_users_text_stays_text(project, command, tmp_path):
    assert command("run", project / "tests/inputs/verdicts.toml", "--junit", "junit.xml").returncode == 1
    (suite,) = JUnitXml.fromfile(str(tmp_path / "junit.xml"))
    assert (suite.name, suite.tests, suite.failures, suite.errors, suite.skipped) == (
        "verdicts (quick tier)",
        4,
        1,
        0,
        2,
    )
    reproduced, *others = suite
    assert reproduced.is_passed
    assert reproduced.name == 'claim 1, <b>Fig. 1</b>: The mass is 4 & "stays" ]]> so, f\xfcr    \u03c1.'
    assert "expected 3.99 to 4.01" in reproduced.system_out
    assert [(type(case.result[0]), case.result[0].message) for case in others] == [
        (Skipped, "differs: the density's mean is <2>"),
        (Skipped, "not run: too large"),
        (Failure, "FAILED: outside the expected range"),
    ]


def test_a_failed_order_has_its_reason_and_levels_and_bad_input_is_an_error(command, tmp_path):
    (tmp_path / "t.csv").write_text("h,<a> error,b&c error\n0.4,16,4\n0.2,4,2\n0.1,1,1\n")
    command("order", "t.csv", "--expect", "2", "--junit", "junit.xml")
    ((second, first),) = JUnitXml.fromfile(str(tmp_path / "junit.xml"))
    assert (second.name, second.is_passed, first.name) == ("<a> error", True, "b&c error")
    assert first.result[0].message.startswith("wrong order")
    assert first.result[0].text.splitlines()[-1].split() == ["0.1", "1.000e0", "1.000"]

    assert command("order", "missing.csv", "--junit", "junit.xml").returncode == 2
    ((stopped,),) = JUnitXml.fromfile(str(tmp_path / "junit.xml"))
    assert isinstance(stopped.result[0], Error)
    assert "missing.csv" in stopped.result[0].message
