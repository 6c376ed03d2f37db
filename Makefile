# make demo, make test and make bench install what they need into .venv first.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench fuzz

demo: .venv/installed
	$(BIN)/sheetgen demo

# A file's tests stay on one core, where they share its fixtures. Further threads would only compete.
test: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

fuzz: .venv/installed-dev
	$(BIN)/pip install -q atheris
	for target in $(or $(ONLY),settings points baseline sides epoch gama gsi m5 jobxml survey filled conditions); do \
		$(BIN)/python -m tests.fuzz $$target -max_total_time=$(or $(SECONDS_EACH),60) || exit; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; echo "Install venv with: sudo apt-get install python3-venv"; exit 1; }

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q sheetgen
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/installed
