import json

import phasecheck


def test_the_command_has_its_version_statuses_and_stored_records(command):
    assert command("--version").stdout == f"phasecheck {phasecheck.__version__}\n"
    assert command("solve").returncode == 2
    assert "Usage: phasecheck solve" in command("solve").stderr
    plan = ["run", "chasm/spline-patches", "--tier", "paper", "--dry-run", "--json"]
    assert json.loads(command(*plan).stdout)[0]["runs"] > 0
    assert json.loads(command(*plan, "--keep-unchanged").stdout)[0]["runs"] == 0
