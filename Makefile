PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PICO_STUBS := micropython-rp2-rpi-pico-stubs==1.28.0.post4
# Exported rather than pasted into the recipe, so that quotes in a longitude stay text.
export LONGITUDE

.PHONY: run install test lint test-emulator soak bench generated

run: $(VENV)/.run
	@$(BIN)/lastclock sim --iers $${LONGITUDE:+--longitude "$$LONGITUDE"}

install: $(VENV)/.run

test: lint
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	STUBS=$(VENV)/stubs $(BIN)/mypy --config-file firmware/mypy.ini

test-emulator: $(VENV)/.dev
	$(BIN)/pytest -m emulator -v

soak: $(VENV)/.dev
	$(BIN)/pytest -m soak -n auto --dist worksteal
	cd tests && $(abspath $(BIN))/python -m bench.soak

bench: $(VENV)/.dev
	cd tests && $(abspath $(BIN))/python -m bench.run

generated: $(VENV)/.dev
	$(BIN)/python host_tools/scripts/make_series.py > $(VENV)/series.py
	mv $(VENV)/series.py firmware/clockd/astro/series.py
	$(BIN)/python host_tools/scripts/make_ut1_start.py > $(VENV)/ut1_start.py
	mv $(VENV)/ut1_start.py firmware/clockd/timebase/ut1_start.py
	$(BIN)/python host_tools/scripts/make_docs.py docs

$(VENV)/.run: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.run
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip install --quiet --upgrade --target $(VENV)/stubs $(PICO_STUBS)
	touch $@
