PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

HAS_DESKTOP = [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ] || [ "$$(uname)$$SSH_CONNECTION" = Darwin ]
PAGE_HINT = printf '\nFor the same in a browser: %s\n\n' '$(BIN)/coordination-robot demo --browser'

.PHONY: demo run test lint screenshots

demo: .venv/.bot
	@if ! [ -t 0 ] || ! [ -t 1 ]; then $(BIN)/coordination-robot demo && $(PAGE_HINT); \
	elif $(HAS_DESKTOP); then exec $(BIN)/coordination-robot demo --browser; \
	else $(PAGE_HINT); exec $(BIN)/coordination-robot demo; fi

run: .venv/.bot
	@$(BIN)/coordination-robot serve

test: .venv/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

screenshots: .venv/.dev
	$(BIN)/python -m tests.demo.screenshots results/screenshots $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.bot: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev,boards,celery]'
	@touch $@ .venv/.bot
