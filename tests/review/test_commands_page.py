"""docs/commands.md names exactly the flags that the commands have."""

import re

import pytest

from ecg_dashboard.cli import COMMANDS, main
from tests.servers import ROOT

FLAG = r"--[a-z][a-z-]*"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_is_described(command, capsys):
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    sections = dict(part.split("\n", 1) for part in re.split(r"\n#+ ", page))
    text = sections[command]
    if "reading flags" in text:
        text += sections["Reading flags"]
    with pytest.raises(SystemExit):
        main([command, "--help"])
    usage = capsys.readouterr().out.split("\n\n")[0]
    assert set(re.findall(FLAG, text)) == set(re.findall(FLAG, usage))
