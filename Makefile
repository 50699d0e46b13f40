# `make run` and `make test` set up what they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: run test lint setup

run: $(READY)
	$(BIN)/e2e-solve instances/examples/example-100.json --output plan.json

test: $(READY)
	$(BIN)/python -m pytest

# The checkout is the package, so mypy needs to see it under the package's name.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	links=$$(mktemp -d) && trap 'rm -r "$$links"' EXIT && \
	ln -s "$(CURDIR)" "$$links/e2e_solve" && cd "$$links" && \
	"$(CURDIR)/$(BIN)/python" -m mypy --config-file e2e_solve/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" --explicit-package-bases \
		e2e_solve/__init__.py e2e_solve/cli e2e_solve/cluster e2e_solve/solver

setup: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	{ echo "e2e-solve needs Python 3.11 or later: make PYTHON=/path/to/python3.11" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
