# The hooks call the targets that CI calls, so that the two cannot differ.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and import-linter
        entry: make lint
        language: system
        pass_filenames: false
        files: \.(pyi?|toml)$
      - id: docs
        name: the manual and its links
        entry: make docs
        language: system
        pass_filenames: false
        files: \.(md|pyi?)$|^mkdocs\.yml$
