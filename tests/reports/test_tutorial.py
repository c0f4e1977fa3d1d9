"""Follows docs/tutorial.md as a reader would."""

import re
import shlex
from pathlib import Path

from tests.reports.plans import opened, values_in
from tests.support import ROOT, run

#: A fenced block, after the name of the file to save it in, if it is one.
BLOCK = re.compile(
    r"(?:^`([^`\n]+)`(, at its end)?\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def words(text):
    return " ".join(text.split())


def output_of(line):
    program, *arguments = shlex.split(line, comments=True)
    result = run(*arguments)
    assert program == "crudeplan"
    assert result.exit_code == int(line.partition("# exits with")[2] or 0), result.output
    return result.output


def test_every_command_runs_and_prints_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output = ""
    for name, adds, language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text("utf-8")):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            with Path(name).open("a" if adds else "w", encoding="utf-8") as file:
                file.write(text)
        elif language == "sh":
            output = "".join(map(output_of, text.splitlines()))
        else:
            for line in text.splitlines():
                assert words(line) in words(output), output

    carriers = opened(Path("mine/output/shipping_requirements.xlsx"))
    assert "last issued, as of 1 Feb 2027" in str(values_in(carriers))
