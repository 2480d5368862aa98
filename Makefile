# The first Python on the PATH that is 3.11 or later. Name another with `make PYTHON=...`.
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
BROWSERS := chromium chromium-browser google-chrome google-chrome-stable
COMPILE_KERNELS := $(BIN)/python -c "from ecg_dashboard.jobs.rehearsal import rehearse; rehearse()"

.PHONY: run test lint install browser lock

run: install
	$(BIN)/ecg-dashboard serve $(ARGS)

# After a change to the engine, the test processes would otherwise each compile its kernels.
test: install browser
	@$(COMPILE_KERNELS)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later was not found. Install it, or run make PYTHON=<its path>." >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --requirement requirements.txt --editable ".[dev]"
	@echo "Compiling the engine's kernels, which takes about a minute."
	@$(COMPILE_KERNELS)
	touch $@

browser: install
	@test -n "$$ECG_TEST_BROWSER" && exit 0; \
	for name in $(BROWSERS); do command -v $$name >/dev/null && exit 0; done; \
	$(BIN)/playwright install chromium --no-shell \
		|| echo "No Chromium was found and none could be installed, so the browser tests will be SKIPPED."

lock: install
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --output-file requirements.txt pyproject.toml
