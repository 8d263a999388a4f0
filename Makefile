PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal

.PHONY: install demo test coverage lint docs wheel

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
	@# The tests start many processes, and none should have to compile the sources again.
	$(BIN)/python -m compileall -q metaheur plugins
	$(PYTEST) $(TESTS)

coverage: $(READY)
	$(PYTEST) --cov --cov-report term --cov-report html $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/mkdocs build --strict

wheel: $(READY)
	rm -rf dist
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .
