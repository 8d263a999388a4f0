"""Write parameters.md from the bundled plugins' own declarations."""

import json
from pathlib import Path

import metaheur
from metaheur.cli.formatting import tuning_range

PAGE = Path(__file__).with_name("parameters.md")


def page() -> str:
    lines = ["# Parameters", "", "Written from the plugins' declarations by `python docs/make_parameters.py`."]
    for plugin in metaheur.plugins():
        if plugin["kind"] == "preset" or not plugin["package"].startswith("metaheur "):
            continue
        problems = f" For {', '.join(plugin['problems'])}." if plugin["problems"] else ""
        lines += ["", f"## {plugin['kind']}: `{plugin['name']}`", "", plugin["description"] + problems]
        if plugin["parameters"]:
            lines += ["", "| Parameter | Default | Range | Tuned over | Meaning |", "|---|---|---|---|---|"]
        for parameter in plugin["parameters"]:
            default = "required" if parameter["required"] else json.dumps(parameter["default"])
            tuned = tuning_range(parameter["tune"]) if parameter["tune"] else ""
            meaning = parameter["description"]
            if parameter["varies"]:
                meaning += " It may follow a schedule."
            cells = (f"`{parameter['name']}`", default, parameter["range"], tuned, meaning)
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
