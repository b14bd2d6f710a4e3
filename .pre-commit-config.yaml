# The hook calls make, so it checks what CI checks, with the same pinned versions.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: make lint
        language: system
        files: \.(py|pyi|toml|md)$
        pass_filenames: false
