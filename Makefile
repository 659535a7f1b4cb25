# Every target needs only make and Python 3.11 or later. `make demo PYTHON=python3.12` picks the Python.
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && exit; \
	done; echo python3)

PINS := deploy/constraints.txt
RUN := .venv/bin/python -m
UV_INSTALL := $(RUN) uv pip install --quiet --python .venv/bin/python --compile-bytecode --constraint $(PINS)
PIP_INSTALL := $(RUN) pip install --quiet --disable-pip-version-check --constraint $(PINS)

# uv is many times faster, but pip knows the machine's own index, proxy and certificates.
install = $(UV_INSTALL) --editable '$(1)' || { \
	echo 'uv could not install; trying pip, which takes a few minutes.'; $(PIP_INSTALL) --editable '$(1)'; }

.PHONY: demo test lint pins

demo: .venv/.installed
	@$(RUN) sassched demo

# The kernels are compiled first, and bytecode is kept, or each test process would compile both for itself.
test: export PYTHONDONTWRITEBYTECODE :=
test: .venv/.installed-dev
	@echo 'Compiling or loading the search'
	@for part in plain rules coupled; do $(RUN) tests.solver.compiling $$part & done; wait
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadgroup -rfEs $(PYTEST_ARGS)

# mypy cannot follow the package-dir mapping, so it reads a tree of links laid out as the wheel is.
lint: .venv/.installed-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	@rm -rf build/typed && mkdir -p build/typed/sassched
	@cd build/typed/sassched && ln -s ../../../sassched/* ../../../migrations .
	@cd build/typed && ln -s ../../benchmarks .
	cd build/typed && ../../$(RUN) mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache \
		sassched $(if $(wildcard benchmarks/*.py),benchmarks)
	.venv/bin/lint-imports --no-cache

# Keeps the versions that still fit; `make pins UPGRADE=1` takes the newest.
pins: .venv/.created
	$(RUN) uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-annotate --no-header --output-file $(PINS) $(if $(UPGRADE),--upgrade)

.venv/.created:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo 'sassched needs Python 3.11 or later, and $(PYTHON) is older or missing.' \
			'Install one, or name it: make demo PYTHON=/path/to/python3.11' >&2; exit 1; }
	@"$(PYTHON)" -c 'import venv, ensurepip' 2>/dev/null || { \
		echo '$(PYTHON) cannot make a virtualenv. On Debian and Ubuntu: apt install python3-venv' >&2; exit 1; }
	@echo 'Creating .venv'
	@"$(PYTHON)" -m venv .venv
	@$(PIP_INSTALL) uv || echo 'Going on without uv.'
	@touch $@

.venv/.installed: .venv/.created pyproject.toml $(PINS)
	@echo 'Installing sassched and its libraries into .venv (about a minute, once)'
	@$(call install,.)
	@touch $@

.venv/.installed-dev: .venv/.created pyproject.toml $(PINS)
	@echo 'Installing sassched, its libraries and the test tools into .venv (about a minute, once)'
	@$(call install,.[dev])
	@touch $@ .venv/.installed
