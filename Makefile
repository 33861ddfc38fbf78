PYTHON ?= python3
BIN = .venv/bin

.PHONY: install run test lint dev bench

install: .venv/.installed

dev: .venv/.dev

run: install
	$(BIN)/mcv dashboard

test: dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	$(BIN)/python -m pip install --quiet -e ".[bench]"

.venv/.installed: pyproject.toml requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
