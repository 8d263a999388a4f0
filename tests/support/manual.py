"""The code blocks of the manual."""

import re

from support import ROOT, write


def blocks(page):
    """Each block's language and text, and the file that its first line names, if any."""
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL):
        named = re.match(r"# ([\w-]+\.\w+)\n", text)
        yield language, text, named and named[1]


def write_files(page):
    for _, text, name in blocks(page):
        if name:
            write(name, text)
