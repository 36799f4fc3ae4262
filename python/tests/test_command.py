import json

import phasecheck


def test_the_command_has_its_version_statuses_and_stored_records(command):
    assert command("--version").stdout == f"phasecheck {phasecheck.__version__}\n"
    assert command("solve").returncode == 2
    assert "Usage: phasecheck solve" in command("solve").stderr
    kept = command("run", "nrxx/shock-tube", "--tier", "paper", "--keep-unchanged", "--dry-run", "--json")
    assert json.loads(kept.stdout)[0]["runs"] == 0
