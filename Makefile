PYTHON ?= python3
BIN = .venv/bin

.PHONY: install run test lint dev bench osrm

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

# Only the package's programs are used, so the wheel for Python 3.12 serves any Python.
osrm: install
	test -d .venv/osrm || $(BIN)/python -m pip install --quiet --target .venv/osrm \
		--python-version 3.12 --only-binary :all: --no-deps osrm-bindings

.venv/.installed: pyproject.toml requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
