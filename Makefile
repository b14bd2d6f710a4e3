# Each target sets up what it needs in a local virtual environment, from pinned versions.
PYTHON ?= python3
VENV ?= .venv
PINS ?= constraints.txt
BIN = $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL = $(BIN)/python -m pip install --quiet --no-compile --constraint $(PINS)

# Python compiles the few modules that get used, which is faster than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint pytest test-floors test-frameworks pytest-frameworks stubs docs
.PHONY: coverage test-newest tutorials wheel

demo: $(VENV)/.run
	$(BIN)/repair-gym evaluate --config demo --out results/demo

test: $(VENV)/.dev
	$(MAKE) --no-print-directory --jobs 2 lint pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Numba checks no bounds unless it is asked to, so the tests ask. Compiling comes first, since
# otherwise both of pytest's processes would compile the same functions.
pytest: $(VENV)/.dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/repair-gym compile
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -n 2 --dist loadfile

# Coverage cannot see into compiled code, so the simulator runs as plain Python. The closed forms
# need too many episodes for that. Two tests from other folders reach its invariants and its waits.
coverage: $(VENV)/.dev
	NUMBA_DISABLE_JIT=1 $(BIN)/python -m pytest -q -n 2 --cov --cov-report=term tests/simulator \
		--ignore tests/simulator/test_closed_forms.py tests/figures/test_waits.py \
		tests/environments/test_checking.py::test_a_bad_entry_is_named_with_its_cause

test-newest:
	mkdir -p .venv-newest
	: > .venv-newest/no-pins.txt
	$(MAKE) pytest VENV=.venv-newest PINS=.venv-newest/no-pins.txt

test-floors:
	mkdir -p .venv-floors
	sed -n 's/^    "\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-floors/floors.txt
	$(MAKE) pytest VENV=.venv-floors PINS=.venv-floors/floors.txt

# Tianshou needs an older pandas and filelock than we pin, so these tests have their own set-up.
test-frameworks:
	$(MAKE) pytest-frameworks VENV=.venv-frameworks PINS=.venv-frameworks/pins.txt

pytest-frameworks: $(VENV)/.frameworks
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q tests/frameworks

.venv-frameworks/pins.txt: constraints.txt
	mkdir -p $(@D)
	grep -v -e '^pandas==' -e '^filelock==' $< > $@

# A wheel for this platform and Python, which carries its compiled code.
wheel: $(VENV)/.wheel
	HATCH_BUILD_HOOKS_ENABLE=true $(BIN)/python -m hatchling build --target wheel --directory dist

stubs: $(VENV)/.dev
	$(BIN)/python tests/simulator/stubs.py

tutorials: $(VENV)/.dev
	$(BIN)/python tests/pages.py docs/tutorial-*.md

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed. Try: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[train,cluster,dev]"
	touch $@

$(VENV)/.wheel: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable . hatchling
	touch $@

$(VENV)/.docs: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[docs]"
	touch $@

$(VENV)/.frameworks: pyproject.toml $(PINS) | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[train,frameworks]" hypothesis pytest
	touch $@
