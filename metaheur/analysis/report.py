"""A report: one HTML file that opens offline, with its figures, its tables and a LaTeX document beside it."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from metaheur.analysis import latex_pages
from metaheur.analysis.style import svg_and_pdf
from metaheur.analysis.tables import Table
from metaheur.display.drawings import ReportFigures
from metaheur.display.figures import draw_png

PAPER_FILE = "paper.tex"

_MIME_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


@dataclass
class Report:
    """A report that is being put together. Tables and figures go into the section that was started last."""

    title: str
    verdict: list[str]
    cautions: list[str] = field(default_factory=list)
    figures: ReportFigures = field(default_factory=ReportFigures)
    """What draws each figure again, for `plot`."""
    _sections: list[dict[str, Any]] = field(default_factory=list)
    _files: dict[str, str | bytes] = field(default_factory=dict)
    _latex_tables: list[str] = field(default_factory=list)
    _latex_figures: list[str] = field(default_factory=list)

    def section(self, title: str, text: str = "") -> None:
        """Start a section."""
        self._sections.append({"title": title, "text": text, "blocks": []})

    def table(self, table: Table, folded: bool = False, in_paper: bool = True) -> None:
        """Add a table. A folded one is hidden until the reader opens it. `in_paper` puts it into paper.tex."""
        self._files[f"tables/{table.name}.csv"] = table.csv()
        self._files[f"tables/{table.name}.md"] = table.markdown()
        self._files[f"tables/{table.name}.tex"] = table.latex()
        self._add(kind="table", table=table, folded=folded)

        paged_path = f"tables/{table.name}-paged.tex"
        self._files[paged_path] = latex_pages.paged_table(table)
        command = rf"\input{{{paged_path}}}"
        self._latex_tables.append(command if in_paper else f"% {command}")

    def figure(self, name: str, caption: str, draw: Callable[[Figure], None]) -> None:
        """Add the figure that `draw` makes, unless it draws nothing."""
        drawn = svg_and_pdf(draw)
        if drawn is None:
            return
        self.figures.drawings[name] = draw
        svg, pdf = drawn
        self._show(name, caption, svg, "svg")
        self._print(name, caption, pdf, "pdf")

    def picture(self, name: str, caption: str, content: bytes, kind: str) -> None:
        """Add a finished picture, whose kind is "svg" or "png"."""
        self._show(name, caption, content, kind)
        if kind == "png":
            self.figures.drawings[name] = partial(draw_png, content)
            self._print(name, caption, content, kind)

    def how_to_repeat(self, config: str, versions: Mapping[str, str]) -> None:
        """Add a section with the config's text and the packages' versions."""
        self.section("How to repeat it", "The config and the versions used. Paths are as in the original config.")
        self._add(kind="code", text=config)
        self.table(Table("versions", ("name", "version"), list(versions.items()), "The versions used."))

    def files(self) -> dict[str, str | bytes]:
        """Return the content of each file, by its path in the report's folder."""
        jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
        source = files("metaheur.analysis").joinpath("report.html").read_text("utf-8")
        template = jinja.from_string(source)
        page = template.render(title=self.title, verdict=self.verdict, cautions=self.cautions, sections=self._sections)
        paper = latex_pages.document(self.title, self.verdict + self.cautions, self._latex_tables, self._latex_figures)
        return self._files | {"report.html": page, PAPER_FILE: paper}

    def _show(self, name: str, caption: str, content: bytes, kind: str) -> None:
        """Put a picture on the HTML page."""
        self._files[f"figures/{name}.{kind}"] = content
        encoded = base64.b64encode(content).decode()
        source = f"data:{_MIME_TYPES[kind]};base64,{encoded}"
        self._add(kind="figure", format=kind, caption=caption, source=source)

    def _print(self, name: str, caption: str, content: bytes, kind: str) -> None:
        """Put a picture into the LaTeX document."""
        path = f"figures/{name}.{kind}"
        self._files[path] = content
        self._latex_figures.append(latex_pages.figure_float(path, name, caption))

    def _add(self, **block: Any) -> None:
        self._sections[-1]["blocks"].append(block)
