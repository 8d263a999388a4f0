PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
# Three workers keep two cores busy, since one is often waiting for a process or a kernel.
PYTEST := $(BIN)/pytest --numprocesses 3 --dist worksteal

.PHONY: install demo test test-slow coverage lint docs wheel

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
	$(PYTEST) -m "not slow" $(TESTS)

test-slow: $(READY)
	$(PYTEST) -m slow $(TESTS)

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
