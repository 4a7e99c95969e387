# The tools come from the project's own environment, so the hooks use the locked versions and work offline.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the import contracts
        entry: python run.py lint
        language: system
        files: \.(py|toml)$
        pass_filenames: false
