PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-system lint benchmark docs translations lock

demo: $(VENV)/run.installed
	$(BIN)/bi-pipeline demo

# Three at a time even on two cores, and in order, so that the tests of servers wait while others work.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

test: $(VENV)/test.installed
	$(PYTEST) -m "not system"

test-system: $(VENV)/test.installed
	$(BIN)/python -m compileall -q bi_pipeline
	$(PYTEST) -m system

lint: $(VENV)/test.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# The peers need an older pandas, so they get an environment of their own.
benchmark:
	$(MAKE) VENV=.venv-benchmark .venv-benchmark/benchmark.installed
	.venv-benchmark/bin/python -m bi_pipeline_tests.benchmarks $(NAME)

docs: $(VENV)/test.installed
	$(BIN)/python -m bi_pipeline_tests.manual

translations: $(VENV)/test.installed
	$(BIN)/python -m bi_pipeline_tests.translations

LOCK := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --fork-strategy fewest \
	--no-annotate --custom-compile-command "make lock"

lock:
	$(LOCK) --all-extras --group test -o requirements/test.txt
	$(LOCK) --constraint requirements/test.txt -o requirements/run.txt
	$(LOCK) --extra arima --extra spectral --group benchmark -o requirements/benchmark.txt

$(VENV)/%.installed: requirements/%.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --requirement $< --editable .
	touch $@
