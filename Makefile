PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin

.PHONY: audit test lint docs notebooks bench

$(BIN)/levysym: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

audit: $(BIN)/levysym
	mkdir -p build
	$(BIN)/levysym check derivations --html build/audit.html

test: $(BIN)/levysym
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: $(BIN)/levysym
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(BIN)/levysym
	$(BIN)/python docs/make_catalogue.py
	$(BIN)/python docs/make_errata.py

notebooks: $(BIN)/levysym
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python notebooks/refresh.py

$(PEERS)/levysym: pyproject.toml benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	$(PEERS)/python -m pip install --quiet --editable . --requirement benchmarks/peers.txt
	touch $@

bench: $(PEERS)/levysym
	for name in symbolic inversion transient compiled controlled simulation short_forms; do $(PEERS)/python benchmarks/$$name.py || exit 1; done
