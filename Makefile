PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile

# Imports take three times as long with no bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint types build/installed

demo: .venv/installed
	test -d demo || $(BIN)/crudeplan init demo
	$(BIN)/crudeplan plan demo

# Each test process has a core, so more threads in one would only get in the way.
test: .venv/installed-dev
	POLARS_MAX_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

lint: build/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/installed && ../../$(BIN)/lint-imports ../../pyproject.toml --no-cache --no-logo

types: build/installed
	cd build/installed && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p crudeplan
	cd build/installed && ../../$(BIN)/mypy --config-file ../../pyproject.toml ../../benchmarks

# mypy and import-linter cannot follow the mapping of assets/, pipelines/ and sql/ into the package,
# so they are given the package as it is installed.
build/installed: .venv/installed-dev
	rm -rf build
	$(PIP) --no-deps --target $@ .

.venv/installed: pyproject.toml setup.py requirements.txt
	$(PYTHON) -m venv .venv
	$(PIP) --no-deps --requirement requirements.txt
	$(PIP) --no-deps --editable .
	$(BIN)/python -m compileall -qq -j 0 .venv/lib || true
	touch $@

# The oldest DuckDB client that must read the published file has no wheel for the newest Pythons.
.venv/installed-dev: .venv/installed requirements-dev.txt
	$(PIP) --no-deps --requirement requirements-dev.txt
	-$(PIP) --only-binary :all: --upgrade --target .venv/duckdb-1.1 duckdb==1.1.3
	touch $@
