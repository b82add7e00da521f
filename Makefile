BIN := .venv/bin
SOURCES := CMakeLists.txt $(shell find cmake lib python gr-neuraldec grc examples -not -path '*__pycache__*' -type f)

.PHONY: setup demo test lint sanitize soak entries results

setup: .venv/installed

.venv/ready: pyproject.toml scripts/setup.sh
	bash scripts/setup.sh
	touch $@

# A real install, so that tests and examples meet the package as users do.
.venv/installed: .venv/ready $(SOURCES)
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation --force-reinstall --config-settings=build-dir=build/wheel .
	touch $@

demo: setup
	$(BIN)/python examples/demo.py

test: setup
	bash scripts/sanitize.sh --quick
	$(BIN)/python -m pytest -n logical --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy python/neuraldec examples grc cmake
	# A hyphen cannot be in a package's name, so mypy meets the blocks under another.
	mkdir -p build/typing && ln -sfn ../../gr-neuraldec build/typing/gr_neuraldec
	MYPYPATH=python:build/typing $(BIN)/mypy -p gr_neuraldec

sanitize: setup
	bash scripts/sanitize.sh

soak: setup
	NEURALDEC_SOAK_SECONDS=600 $(BIN)/python -m pytest tests/blocks/test_soak.py --timeout 900

entries: setup
	$(BIN)/python grc/generate.py

results: setup
	$(BIN)/neuraldec report -o docs/results $(REPORT_ARGS)
	$(BIN)/neuraldec bench -o docs/results/speed.md $(BENCH_ARGS)
