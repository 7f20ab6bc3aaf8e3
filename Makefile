PYTHON ?= python3
BIN := .venv/bin
# The tests compile the CUDA kernels, which needs no GPU but has no wheels for macOS.
EXTRAS := dev,cluster$(if $(filter Darwin,$(shell uname)),,$(shell echo ,cuda12))

.PHONY: run test lint

run: .venv/installed
	$(BIN)/gpu-cvrp run villages-60

test: lint
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/python scripts/check.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	touch $@ .venv/installed
