PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Tests start hundreds of processes, which should not each compile the source.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-postgres lint bench pins

run: .venv/.runtime
	@exec $(BIN)/harweb serve --demo --port $(PORT)

# In order, so that a worker's browser tests share one server.
test: .venv/.development
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -m "not slow and not services" $(ARGS)

# Crashes, installs and the compose file, with real processes. Needs what .ci/run installs.
test-slow: .venv/.development
	$(BIN)/pytest -n 2 -m "slow or services" $(ARGS)

# Every test that uses the database, again on a throw-away PostgreSQL and Redis.
test-postgres: .venv/.development
	$(BIN)/python -m tests.services $(BIN)/pytest -n 2 --dist loadfile -m "database and not browser and not slow" $(ARGS)

lint: .venv/.development node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome check .
	node_modules/.bin/tsc

bench: .venv/.development
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m benchmarks $(ARGS)

# Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml -o requirements.txt
	$(COMPILE) pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt

.venv/.runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "harweb needs Python 3.11 or newer. Name one with PYTHON=.")'
	@echo "Installing into .venv; the first time takes a few minutes."
	@$(PYTHON) -m venv .venv
	@$(PIP) -r requirements.txt
	@$(PIP) --no-deps --editable .
	@touch $@

.venv/.development: .venv/.runtime requirements-dev.txt
	$(PIP) -r requirements-dev.txt
	@touch $@

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund
