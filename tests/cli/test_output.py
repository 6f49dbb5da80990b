import pytest

COMMANDS = [
    ("replay", "--csv"),
    ("sweep", "--demo", "--csv"),
    ("experiment", "reads", "--csv"),
    ("hardware", "--demo", "--model"),
    ("export",),
]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize("name", ["fees.csv", "settings.toml", "history.csv"])
def test_no_command_writes_over_a_file_that_its_settings_name(cli, tmp_path, command, name):
    files = {
        "fees.csv": "pair,fee_bps\nEUR/USD,1\n",
        "settings.toml": 'fees = "fees.csv"\nstore = "history.csv"\n',
        "history.csv": "",
    }
    for each, text in files.items():
        (tmp_path / each).write_text(text)
    outcome = cli(*command, tmp_path / name, "--config", tmp_path / "settings.toml")
    assert "itself. Choose another file" in outcome.error()
    assert (tmp_path / name).read_text() == files[name]
