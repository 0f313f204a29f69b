PYTHON ?= python3
BIN := .venv/bin
# Tests run one a core, so each keeps to one BLAS thread.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest
# The quick tests that mostly repeat whole runs. On the lowest versions, test-slow leaves these to the demo.
LONGEST := workflow test_architecture.py report/test_api.py imaging/test_corrections.py imaging/test_default_statics.py medium/test_refinement.py

.PHONY: setup demo reference lint test test-slow test-lowest test-cluster benchmark

setup: .venv/installed

.venv/installed: pyproject.toml envs/requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --compile --constraint envs/requirements.txt --editable ".[test]"
	$(BIN)/python -m compileall -q src
	touch $@

demo: setup
	$(BIN)/noiselens demo results/demo

reference: setup
	$(BIN)/python tests/support/config_reference.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow

test: lint
	$(PYTEST) -n auto --dist loadscope

test-slow: setup
	bash tests/install-packages.sh chromium:chromium git:git
	$(PYTEST) -n auto --dist loadscope -m slow
	bash tests/lowest.sh -n auto --dist loadscope $(addprefix --ignore=tests/,$(LONGEST))

test-lowest: setup
	bash tests/lowest.sh -n auto --dist loadscope

test-cluster: setup
	bash tests/cluster/with-slurm.sh env $(PYTEST) -m cluster tests/cluster

benchmark: setup
	$(BIN)/python -m benchmarks $(ONLY)
