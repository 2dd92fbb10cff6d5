PYTHON ?= python3
PORT ?= 8000
# The Dockerfile has the same version.
NEWEST_PYTHON := 3.14
BIN := .venv/bin
NEWEST := .venv/newest
# $(call install,VENV) installs with uv if there is one, since it is quicker. UV= asks for pip.
UV ?= $(shell uv --version >/dev/null 2>&1 && echo uv)
install = $(if $(UV),$(UV) pip install --compile-bytecode --python $1,$1/bin/python -m pip install --disable-pip-version-check) --quiet
PARALLEL := -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
# Tests start hundreds of processes, which should not each compile the source.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-js test-newest test-slow test-postgres lint bench pins

run: .venv/.runtime
	@exec $(BIN)/harweb serve --demo --port $(PORT)

# In order, so that a worker's browser tests share one server.
test: .venv/.development test-js
	$(BIN)/python -m tests.chromium
	$(BIN)/pytest $(PARALLEL) -m "not slow and not services" $(ARGS)

# The scripts' logic that needs no page, with Node's own runner.
test-js:
	node --test $(shell find tests -name '*.test.js')

# The same but for the browser, on the newest Python, whose pinned libraries are newer too.
test-newest: $(NEWEST)/.development
	@$(NEWEST)/bin/python --version
	$(NEWEST)/bin/pytest $(PARALLEL) -m "not browser and not slow and not services" $(ARGS)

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
	@$(call install,.venv) -r requirements.txt --editable .
	@touch $@

.venv/.development: .venv/.runtime requirements-dev.txt
	$(call install,.venv) -r requirements-dev.txt
	@touch $@

$(NEWEST)/.development: requirements-dev.txt pyproject.toml Makefile
	python=$$(.ci/newest-python $(NEWEST_PYTHON) "$(CURDIR)/$(NEWEST)-python") && "$$python" -m venv --clear $(NEWEST)
	$(call install,$(NEWEST)) -r requirements-dev.txt --editable .
	@touch $@

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --no-audit --no-fund
