PYTHON := .venv/bin/python
READY := .venv/ready

.PHONY: setup run test lint zip bench paper screenshots

setup: $(READY)

$(READY): pyproject.toml scripts/setup.sh
	sh scripts/setup.sh
	touch $@

run: setup
	$(PYTHON) -m scripts.run

test: setup
	$(PYTHON) -m pytest

lint: setup
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

zip:
	python3 -m scripts.make_zip

bench: setup
	$(PYTHON) -m benchmarks.solvers
	$(PYTHON) -m benchmarks.editing
	$(PYTHON) -m benchmarks.reading

paper: setup
	$(PYTHON) -m benchmarks.paper

screenshots: setup
	$(PYTHON) -m scripts.screenshots
