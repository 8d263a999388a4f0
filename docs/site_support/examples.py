"""A Griffe extension that shows the `Example:` of a docstring as Python code in the API reference."""

import re
from typing import Any

import griffe


class ExampleAsCode(griffe.Extension):
    """Renames the section to `Examples:`. Under any other name, Markdown takes its `>>>` lines for quotations."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"^Example:$", "Examples:", obj.docstring.value, flags=re.MULTILINE)
