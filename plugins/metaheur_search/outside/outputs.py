"""Where a program leaves its solutions: in a file that it overwrites, or on its standard output."""

from pathlib import Path

from metaheur import Problem
from metaheur_search.outside.answers import is_answer

_MOST_BYTES = 100 * 2**20


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return stream.read(_MOST_BYTES).decode("utf-8-sig", errors="replace")
    except FileNotFoundError:
        return ""


class SolutionFile:
    """The file {solution}, which holds one solution at a time."""

    name = "the file {solution}"

    def __init__(self, path: Path) -> None:
        self.path = path
        self._seen = ""
        self._reported = ""

    def news(self, is_last_look: bool) -> str | None:
        """The file's text, if that is new. Text that ends within a line must first stay as it is for a moment."""
        text = self.whole()
        is_complete = text.endswith(("\n", "]", "}")) or text == self._seen or is_last_look
        self._seen = text
        if not is_complete or not text.strip() or text == self._reported:
            return None
        self._reported = text
        return text

    def whole(self) -> str:
        """All that the file holds now."""
        return _text_of(self.path)


class StandardOutput:
    """The program's output, in which a solution is a line among those of its log."""

    name = "its output"

    def __init__(self, path: Path, problem: Problem) -> None:
        self.path = path
        self.problem = problem
        self._position = 0
        self._unfinished = b""

    def news(self, is_last_look: bool) -> str | None:
        """The last of the new lines that is meant as a solution."""
        with self.path.open("rb") as stream:
            stream.seek(self._position)
            added = stream.read()
        self._position += len(added)
        *lines, self._unfinished = (self._unfinished + added).split(b"\n")
        if is_last_look:
            lines.append(self._unfinished)

        for line in reversed(lines):
            text = line.decode(errors="replace")
            if is_answer(self.problem, text):
                return text
        return None

    def whole(self) -> str:
        """All the output, which may be one solution of many lines."""
        return _text_of(self.path)
