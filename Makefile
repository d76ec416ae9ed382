PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: setup run test test-board bench lint docs

setup: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt -e .
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --upgrade \
		--target .venv/esp32-stubs micropython-esp32-stubs==1.25.0.post3
	touch $@

run: setup
	$(BIN)/steelyard sim --set lock.remote_calibration=true $(ARGS)

test: setup
	$(BIN)/pytest -n auto -m "not board" $(ARGS)

test-board: setup
	$(BIN)/pytest -n auto -m board $(ARGS)

bench: setup
	$(BIN)/python -m steelyard_tools.bench $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: setup
	$(BIN)/python -m steelyard_tools.reference docs boards
	$(BIN)/python -m host_tests.browser.pictures docs
