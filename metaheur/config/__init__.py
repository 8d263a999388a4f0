"""From presets, files and overrides to checked descriptions of runs."""
