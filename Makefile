# Each target sets up what it needs in .venv. Only Python 3.11 or later is assumed.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run serve test lint bench-setup clean

run: .venv/has-product
	@$(BIN)/phrasewright write -n 5

serve: .venv/has-music
	@$(BIN)/phrasewright serve

test: .venv/has-test
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench-setup: .venv/has-bench

clean:
	rm -rf .venv

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Phrasewright needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	@echo "Installing into .venv ($*) ..."
	@$(BIN)/python -m pip install --quiet --editable ".$(if $(filter product,$*),,[$*])"
	@touch $@
