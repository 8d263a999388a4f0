"""A MkDocs hook that gives each executed notebook a page, from the outputs that it holds. It runs nothing."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add a page beside each notebook."""
    for notebook in [file for file in files if file.src_uri.endswith(".ipynb")]:
        path = Path(notebook.src_uri)
        blocks = list(_blocks(json.loads(notebook.content_string)["cells"]))
        for number, block in enumerate(blocks):
            if isinstance(block, bytes):
                picture = path.with_name(f"{path.stem}-{number}.png")
                files.append(File.generated(config, picture.as_posix(), content=block))
                blocks[number] = f"![The figure that this code draws]({picture.name})"
        blocks.append(f'<a href="{path.name}" download>Download this notebook</a>')
        files.append(File.generated(config, path.with_suffix(".md").as_posix(), content="\n\n".join(blocks)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """On the site, a link to a notebook leads to its page."""
    return markdown.replace(".ipynb)", ".md)")


def _blocks(cells: list[dict[str, Any]]) -> Iterator[Any]:
    """Markdown for the text, the code and the outputs, and the bytes of each picture."""
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield source
            continue
        yield f"```python\n{source}\n```"
        for output in cell["outputs"]:
            forms = output.get("data", {"text/plain": output.get("text")})
            data = {form: content for form, content in forms.items() if content}  # progress leaves an empty output
            if "image/png" in data:
                yield base64.b64decode(data["image/png"])
            elif "text/html" in data:
                yield "".join(data["text/html"])
            elif data:
                yield f"```text\n{''.join(data['text/plain']).rstrip()}\n```"
