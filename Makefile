PYTHON ?= python3
VENV ?= .venv
PORT ?= 5006
BIN := $(VENV)/bin
COMMA := ,
INSTALL ?= $(BIN)/python -m pip install --quiet --no-compile

# The install skips compiling every module, so Python must be free to cache those that it uses.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run notebooks test lint docs

run: $(VENV)/has-core
	$(BIN)/panel serve apps/compass.py --address 127.0.0.1 --port $(PORT) \
		--allow-websocket-origin localhost:$(PORT) --allow-websocket-origin 127.0.0.1:$(PORT)

notebooks: $(VENV)/has-notebook
	$(BIN)/jupyter lab notebooks

test: $(VENV)/has-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/has-test $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/oxlint --deny-warnings explorer tests
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/has-docs
	$(BIN)/python -m mkdocs build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra of pyproject.toml; "core" is the package alone. "has-a,b" installs
# two at once and stamps both.
$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".$(if $(filter core,$*),,[$*])"
	touch $@ $(addprefix $(VENV)/has-,$(subst $(COMMA), ,$*))
