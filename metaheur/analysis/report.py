"""A report: one HTML file that opens offline, with its figures and tables as files beside it."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from metaheur.analysis.style import rendered
from metaheur.analysis.tables import Table

_MIME_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


@dataclass
class Report:
    """A report that is being put together. Tables and figures go into the section that was started last."""

    title: str
    verdict: list[str]
    cautions: list[str] = field(default_factory=list)
    _sections: list[dict[str, Any]] = field(default_factory=list)
    _files: dict[str, str | bytes] = field(default_factory=dict)

    def section(self, title: str, text: str = "") -> None:
        """Start a section."""
        self._sections.append({"title": title, "text": text, "blocks": []})

    def table(self, table: Table, folded: bool = False) -> None:
        """Add a table. A folded one is hidden until the reader opens it."""
        self._files[f"tables/{table.name}.csv"] = table.csv()
        self._files[f"tables/{table.name}.md"] = table.markdown()
        self._files[f"tables/{table.name}.tex"] = table.latex()
        self._add(kind="table", table=table, folded=folded)

    def figure(self, name: str, caption: str, draw: Callable[[Figure], None]) -> None:
        """Add the figure that `draw` makes, unless it draws nothing."""
        picture = rendered(draw, "svg")
        if picture:
            self.picture(name, caption, picture, "svg")

    def picture(self, name: str, caption: str, content: bytes, kind: str) -> None:
        """Add a finished picture, whose kind is "svg" or "png"."""
        self._files[f"figures/{name}.{kind}"] = content
        encoded = base64.b64encode(content).decode()
        source = f"data:{_MIME_TYPES[kind]};base64,{encoded}"
        self._add(kind="figure", format=kind, caption=caption, source=source)

    def how_to_repeat(self, config: str, versions: Mapping[str, str]) -> None:
        """Add a section with the config's text and the packages' versions."""
        self.section("How to repeat it", "The config and the versions used. Paths are as in the original config.")
        self._add(kind="code", text=config)
        self.table(Table("versions", ("name", "version"), list(versions.items())))

    def files(self) -> dict[str, str | bytes]:
        """Return the content of each file, by its path in the report's folder."""
        jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
        source = files("metaheur.analysis").joinpath("report.html").read_text("utf-8")
        template = jinja.from_string(source)
        page = template.render(title=self.title, verdict=self.verdict, cautions=self.cautions, sections=self._sections)
        return self._files | {"report.html": page}

    def _add(self, **block: Any) -> None:
        self._sections[-1]["blocks"].append(block)
