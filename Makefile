PYTHON ?= python3
BIN := .venv/bin
DEV := .venv/installed
PEERS := .venv-peers/bin

.DEFAULT_GOAL := audit
.PHONY: example audit test lint docs notebooks bench

# The example has a wrong sign, so the status 1 is the right one.
example:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/levysym check examples/paper.tex || test $$? = 1

$(DEV): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

audit: $(DEV)
	mkdir -p build
	$(BIN)/levysym check derivations --html build/audit.html

test: $(DEV)
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(DEV)
	$(BIN)/python docs/make_catalogue.py
	$(BIN)/python docs/make_errata.py

notebooks: $(DEV)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python notebooks/refresh.py

$(PEERS)/levysym: pyproject.toml benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	$(PEERS)/python -m pip install --quiet --editable ".[fast]" --requirement benchmarks/peers.txt
	touch $@

bench: $(PEERS)/levysym
	for name in symbolic inversion transient compilers compiled corners controlled simulation short_forms; do \
		$(PEERS)/python benchmarks/$$name.py || exit 1; done
	$(PEERS)/python benchmarks/checking.py $(BOOK)
