# Every target first creates .venv and installs into it.
# To use an environment that is already active, such as conda's: make test VENV=$CONDA_PREFIX
PYTHON ?= python3
VENV ?= .venv
# Leave mpich out to use a site's own MPI: make run EXTRAS=dev
EXTRAS ?= dev,mpich
# The tests run in two processes. A file stays in one, as there can be only one SLURM cluster.
SHARING ?= -n 2 --dist loadfile

BIN := $(VENV)/bin
INSTALLED := $(VENV)/.recon-installed
RUNNABLE := $(VENV)/.recon-runnable
export PATH := $(abspath $(BIN)):$(PATH)

.PHONY: run test test-long test-install test-lowest lint reference install

run: $(RUNNABLE)
	$(BIN)/recon run jobs/today/study.toml --out runs/today > /dev/null
	$(BIN)/recon report runs/today --out report.html

# Ranks that share a temporary folder race, so the MPI tests use none.
test: install
	$(BIN)/python -m pytest -m "not mpi" $(SHARING)
	mpiexec -n 3 $(BIN)/python -m pytest --only-mpi -q -p no:cacheprovider tests/cluster/test_mpi.py

# Also the tests that start many processes: SLURM, signals, kills, a browser and a cold compile.
test-long:
	RECON_LONG_TESTS=1 $(MAKE) test

# A wheel and a git install of the last commit, each in a clean environment.
test-install:
	PYTHON=$(PYTHON) scripts/check_install.sh

# The last commit with the lowest declared version of every dependency. It needs Python 3.11.
test-lowest:
	PYTHON=$(PYTHON) scripts/check_lowest.sh

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reference: install
	$(BIN)/python scripts/make_reference.py

install: $(INSTALLED)

# A first run need not wait for the tools of the tests, or for modules that it never imports.
$(RUNNABLE): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(if $(findstring mpich,$(EXTRAS)),[mpich])"
	touch $@

$(INSTALLED): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@ $(RUNNABLE)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
