# The first Python on the PATH that is 3.11 or later. Name another with `make PYTHON=...`.
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
BROWSERS := chromium chromium-browser google-chrome google-chrome-stable
ENGINE := $(wildcard core/*.py core/*/*.py core/*/*/*.py)
REQUIREMENTS := --requirement requirements.txt --editable ".[dev]"

.PHONY: run test lint install browser lock

run: install
	$(BIN)/ecg-dashboard serve $(ARGS)

test: install browser
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/compiled

# uv is several times quicker, but only pip knows a mirror that was set up for pip.
.venv/installed: pyproject.toml requirements.txt
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later was not found. Install it, or run make PYTHON=<its path>." >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python $(REQUIREMENTS) \
		|| $(BIN)/python -m pip install $(REQUIREMENTS)
	@touch $@

.venv/compiled: .venv/installed $(ENGINE)
	@echo "Compiling the engine's kernels. The first time, this takes about a minute."
	@$(BIN)/python -c "from ecg_dashboard.jobs.rehearsal import rehearse; rehearse()"
	@touch $@

browser: .venv/installed
	@test -n "$$ECG_TEST_BROWSER" && exit 0; \
	for name in $(BROWSERS); do command -v $$name >/dev/null && exit 0; done; \
	$(BIN)/playwright install chromium --no-shell \
		|| echo "No Chromium was found and none could be installed, so the browser tests will be SKIPPED."

lock: .venv/installed
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --output-file requirements.txt pyproject.toml
