# `make demo` and `make test` need only Python 3.11 or later; they install the rest into .venv.

PYTHON ?= python3
# uv from the PATH, or else a private copy.
UV := $(if $(shell command -v uv),uv,.tools/bin/uv)
BIN := .venv/bin
BENCHMARKS ?= ../shared/benchmarks

.PHONY: setup demo test lint drills up accuracy lock wheel-check

setup: .venv/.installed

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

.venv/.installed: pyproject.toml uv.lock | $(filter .tools/%,$(UV))
	$(UV) sync --frozen --all-extras --quiet
	$(BIN)/python -m compileall -q src
	touch $@

demo: setup
	$(BIN)/imena demo

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile

drills: setup
	$(BIN)/pytest -m drill

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

up: setup
	$(BIN)/imena up --demo

accuracy: setup
	$(BIN)/python benchmarks/accuracy.py "$(BENCHMARKS)"

lock: | $(filter .tools/%,$(UV))
	$(UV) lock
	$(UV) export --frozen --all-extras --no-dev --no-hashes --no-emit-project --no-header --quiet -o requirements.txt

wheel-check: setup
	UV=$(UV) .ci/wheel-check
