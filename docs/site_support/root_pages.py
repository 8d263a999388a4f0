"""A MkDocs hook that adds files from the repository's root to the site, so that docs/ needs no copies of them."""

from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]

# The name of each file on the site. A browser shows a .txt file, where it would download the others.
SITE_NAMES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
    "LICENSE": "LICENSE.txt",
    "CITATION.cff": "CITATION.cff.txt",
}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the root's files beside the pages of docs/."""
    for name, site_name in SITE_NAMES.items():
        text = (ROOT / name).read_text(encoding="utf-8")
        files.append(File.generated(config, site_name, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Mend the links between the root and docs/, which are one folder on the site."""
    for name, site_name in SITE_NAMES.items():
        markdown = markdown.replace(f"](../{name}", f"]({name}")
        markdown = markdown.replace(f"]({name}", f"]({site_name}")
    return markdown.replace("](docs/", "](")
