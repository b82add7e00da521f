BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n logical --maxprocesses 4 --dist loadfile
SOURCES := CMakeLists.txt $(shell find cmake lib python gr-neuraldec grc examples -not -path '*__pycache__*' -type f)

.PHONY: setup demo deb docs diagrams test test-debian13 test-arm64 test-deb lint sanitize soak entries results

# A real install, so that tests and examples meet the package as users do. pip shows the compiler's
# progress only among much else, which goes to a log.
SHELL := bash
.SHELLFLAGS := -o pipefail -c
define install_package
@echo "Building the kernels, and installing the package into .venv"
@mkdir -p build
@$(BIN)/python -m pip install -v --no-deps --no-build-isolation --force-reinstall \
    --config-settings=build-dir=build/wheel "--config-settings=cmake.define.NEURALDEC_TARGETS=$(1)" . 2>&1 \
    | tee build/install.log | sed -u -n '/^ *\[[0-9]*\/[0-9]*\]/p' || { cat build/install.log; exit 1; }
endef

.venv/decoding: pyproject.toml scripts/setup.sh
	@bash scripts/setup.sh decoding
	@touch $@

.venv/development: .venv/decoding
	@bash scripts/setup.sh development
	@touch $@

.venv/installed-native: .venv/decoding $(SOURCES)
	@rm -f .venv/installed
	$(call install_package,native)
	@touch $@

# No test can run a target that this processor lacks. `make deb` compiles them all.
TARGETS := avx2$(if $(shell grep -sm1 -o avx512bw /proc/cpuinfo),;avx512;avx512bf16)
.venv/installed: .venv/development $(SOURCES)
	$(call install_package,$(TARGETS))
	@touch $@ .venv/installed-native

# GNU Radio works only with the NumPy that it was built against, so another is kept beside .venv.
# It serves the tests that need no GNU Radio, and mypy, which NumPy 2.2's own stubs mislead.
NUMPY_2 := build/numpy2
HAS_NUMPY_2 := $(BIN)/python -c "import numpy, sys; sys.exit(numpy.__version__ < '2')"
# The slow tests that are left out here meet NumPy 2 in `make test-debian13`.
SLOW := targets training adaptation error_rates fuzz mistakes pasted_matrices learning sweep decoding
WITHOUT_GNU_RADIO = -m "not gnuradio" $(sort $(shell grep -rLE '^(from|import) (gnuradio|pmt|flowgraphs|air)\b' \
    tests --include 'test_*.py' $(SLOW:%=--exclude test_%.py)))
$(NUMPY_2)/installed: .venv/development
	$(BIN)/pip install -q --upgrade --no-warn-conflicts --target $(NUMPY_2) "numpy==2.3.*" scipy matplotlib
	@touch $@

setup: .venv/installed

demo: .venv/installed-native
	$(BIN)/python examples/demo.py

deb:
	@bash scripts/setup.sh packaging
	cmake -B build/deb -G Ninja -DCMAKE_INSTALL_PREFIX=/usr -DPYTHON_EXECUTABLE=/usr/bin/python3
	cmake --build build/deb
	cd build/deb && rm -f *.deb && cpack
	mkdir -p dist && rm -f dist/*.deb && cp build/deb/*.deb dist/

test: setup $(NUMPY_2)/installed
	bash scripts/sanitize.sh --quick
	$(PYTEST) $(PYTEST_ARGS)
	$(HAS_NUMPY_2) || PYTHONPATH=$(CURDIR)/$(NUMPY_2) $(PYTEST) $(WITHOUT_GNU_RADIO)

test-debian13:
	bash scripts/debian13.sh sh -c 'make demo && bash .ci/run && make test-deb'

test-arm64:
	bash scripts/arm64.sh

test-deb: deb
	bash scripts/check_deb.sh

lint: setup $(NUMPY_2)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=$(NUMPY_2) $(BIN)/mypy python/neuraldec examples grc cmake docs
	# A hyphen cannot be in a package's name, so mypy meets the blocks under another.
	mkdir -p build/typing && ln -sfn ../../gr-neuraldec build/typing/gr_neuraldec
	PYTHONPATH=$(NUMPY_2) MYPYPATH=python:build/typing $(BIN)/mypy -p gr_neuraldec

docs: setup
	$(BIN)/python -m sphinx -q -W --keep-going -E docs build/docs

diagrams: $(patsubst %.dot,%.svg,$(wildcard docs/diagrams/*.dot))
%.svg: %.dot
	dot -Tsvg $< -o $@

sanitize: setup
	bash scripts/sanitize.sh

soak: setup
	NEURALDEC_SOAK_SECONDS=600 $(BIN)/python -m pytest tests/blocks/test_soak.py --timeout 900

entries: setup
	$(BIN)/python grc/generate.py

results: setup
	$(BIN)/neuraldec report -o docs/results $(REPORT_ARGS)
	$(BIN)/neuraldec bench -o docs/results/speed.md $(BENCH_ARGS)
