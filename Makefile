PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: install demo test lint wheel

install: $(READY)

$(READY): pyproject.toml metaheur/__init__.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[cluster,exact,dev]'
	touch $@

demo: $(READY)
	@$(BIN)/metaheur solve experiments/plants/gearbox.yaml --algorithm paper-aco
	@echo
	@echo "Now a comparison. Afterwards, open its report, or see every run in MLflow with: $(BIN)/metaheur ui"
	@$(BIN)/metaheur run configs/demo.yaml

test: $(READY)
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: $(READY)
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .
