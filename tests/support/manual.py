"""The code blocks of the manual."""

import io
import re
import shlex
import subprocess
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from support import ROOT, cli, write

_FENCED = re.compile(r'^```(\w*)(?: title="([^"]*)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"# ([\w-]+\.\w+)\n")


class Block(NamedTuple):
    language: str
    title: str
    text: str

    @property
    def file(self):
        """The file that the block's first line names, if any."""
        named = _FILE_NAME.match(self.text)
        return named[1] if named else None

    @property
    def is_runnable(self):
        return self.language in ("bash", "python") and not self.file

    @property
    def is_output(self):
        """Whether it shows the standard output of the runnable block before it."""
        return self.title == "Output"


def blocks(page):
    return [Block(*found) for found in _FENCED.findall((ROOT / page).read_text())]


def write_files(page):
    for block in blocks(page):
        if block.file:
            write(block.file, block.text)


def run(block):
    """Run a bash or Python block in the current folder, and return its standard output."""
    if block.language == "bash":
        return "".join(_run_command(line) for line in block.text.replace("\\\n", " ").splitlines())
    with redirect_stdout(io.StringIO()) as printed:
        # MLflow keeps one connection for each URL, so a relative one would lead to an earlier test's database.
        exec(block.text.replace("sqlite:///runs", f"sqlite:///{Path.cwd()}/runs"), {"__name__": "example"})
    return printed.getvalue()


def _run_command(line):
    if not line.startswith("metaheur "):
        return subprocess.run(line, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout
    outcome = cli(*shlex.split(line, comments=True)[1:])
    assert outcome.exit_code == 0, (line, outcome.stderr)
    return outcome.stdout
