# Each target sets up .venv on first use, and again when the requirements change.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test test-site data lab lint benchmark setup

book: $(READY)
	$(BIN)/beam-book build

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal $(PYTEST_ARGS)

# The built book in Chromium, and the package in new environments.
test-site: export BEAM_DATA := _build/no-series
test-site: book
	$(BIN)/pytest -n auto --dist worksteal tests/site/test_pages.py $(PYTEST_ARGS)
	$(BIN)/pytest -n 2 tests/site/test_installation.py $(PYTEST_ARGS)

benchmark: $(READY)
	OPENBLAS_NUM_THREADS=1 BEAM_PROGRESS=0 $(BIN)/python -m benchmarks

data: $(READY)
	$(BIN)/beam-book fetch

lab: $(READY)
	$(BIN)/beam-book lab

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format --force-filetype yaml CITATION.cff

setup: $(READY)

# The pip that comes with Python 3.11 takes twice as long as a current one.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("The book needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv --upgrade-deps .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
