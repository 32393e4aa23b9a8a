# Each target sets up .venv on first use, and again when the requirements change.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test data lab lint setup

book: $(READY)
	$(BIN)/beam-book build

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto $(PYTEST_ARGS)

data: $(READY)
	$(BIN)/beam-book fetch

lab: $(READY)
	$(BIN)/beam-book lab

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("The book needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
