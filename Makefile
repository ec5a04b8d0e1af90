PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run notebooks test lint

run: $(VENV)/has-core
	$(BIN)/panel serve apps/compass.py --address 127.0.0.1 --allow-websocket-origin localhost:$(or $(PORT),5006) --allow-websocket-origin 127.0.0.1:$(or $(PORT),5006) --port $(or $(PORT),5006)

notebooks: $(VENV)/has-notebook
	$(BIN)/jupyter lab notebooks

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra of pyproject.toml; "core" is the package alone.
$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".$(if $(filter core,$*),,[$*])"
	touch $@
