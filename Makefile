# Every target sets up .venv first.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-models lint notebooks

demo: .venv/installed
	$(BIN)/fuzzyjax cluster demo --clusters=8 --out=result --overwrite

# The tests are many small programs, which take longer to compile than to run. XLA's older code
# generator is the quicker one; an XLA that has dropped it aborts on the flag.
OLDER := --xla_cpu_use_fusion_emitters=false
IF_KNOWN = $(shell XLA_FLAGS=$(OLDER) $(BIN)/python -c 'import jax; jax.devices()' 2>/dev/null && echo $(OLDER))

test: .venv/installed-dev
	XLA_FLAGS="--xla_backend_optimization_level=0 $(IF_KNOWN)" OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 \
	$(BIN)/pytest -q -n auto --maxprocesses=4 --dist=loadfile

# These download two small models, and need PyTorch.
test-models: .venv/installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[embeddings]'
	$(BIN)/pytest -q tests/hybrid/real_model.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

notebooks: .venv/installed-dev
	folder=$$(mktemp -d) && cp colab/*.ipynb "$$folder" && \
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter-execute "$$folder"/*.ipynb && rm -r "$$folder"

.venv/installed: setup.cfg
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
