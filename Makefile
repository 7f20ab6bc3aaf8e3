PYTHON ?= python3
BIN := .venv/bin
# The tests compile the CUDA kernels, which needs no GPU but has no wheels for macOS.
EXTRAS := dev,cluster$(if $(filter Darwin,$(shell uname)),,$(shell echo ,cuda12))

# Installing takes half the time without compiling every module, so Python must keep those it uses.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable

.PHONY: run test lint kernels

run: .venv/installed
	$(BIN)/gpu-cvrp run villages-60

test: .venv/installed-dev
	$(MAKE) --jobs 2 lint kernels
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/python scripts/check.py

# The checks leave a core free, on which the tests' slowest CPU kernels compile.
kernels: .venv/installed-dev
	GPU_CVRP_CACHE=build/test-cache $(BIN)/gpu-cvrp run grocer --generations 0 --backend cpu > /dev/null

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$(EXTRAS)]"
	touch $@ .venv/installed
