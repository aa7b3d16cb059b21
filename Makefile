VENV ?= .venv
DIR ?= models
BIN := $(abspath $(VENV))/bin

# Tests and benchmarks run in a folder that links to them but not to the checkout's package, so that
# they and their subprocesses import the installed, compiled one.
STAGE := $(VENV)/stage

.PHONY: demo test lint install install-dev wheel stage clean
.PHONY: bench bench-soft bench-filtering bench-globals
.PHONY: differential differential-small differential-medium differential-composed
.PHONY: bench-real bench-moves bench-presolve bench-ablation

# This model is small enough for the uncompiled solver, so its result comes before the long build.
demo:
	@scripts/set-up "$(VENV)" quick
	"$(BIN)/fzn-backend" explain models/week/week.mzn --explain-limit 60000
	"$(BIN)/fzn-backend" solve models/week/week.mzn --soften cover
	@$(MAKE) --no-print-directory install

test: stage
	cd "$(STAGE)" && "$(BIN)/pytest" --numprocesses auto $(ARGS)

differential: differential-small differential-medium differential-composed

differential-small: stage
	cd "$(STAGE)" && "$(BIN)/python" -m tests.differential $(ARGS)

differential-medium: stage
	cd "$(STAGE)" && "$(BIN)/python" -m tests.medium $(ARGS)

differential-composed: stage
	cd "$(STAGE)" && "$(BIN)/python" -m tests.composed $(ARGS)

lint: install-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

bench: install
	"$(BIN)/fzn-backend" bench "$(DIR)" $(ARGS)

bench-soft: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.soft $(ARGS)

bench-filtering: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.filtering

bench-real: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.real "$$(cd "$(CURDIR)" && realpath "$(DIR)")" $(ARGS)

bench-moves: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.moves "$$(cd "$(CURDIR)" && realpath "$(DIR)")" $(ARGS)

bench-globals: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.globals $(ARGS)

bench-ablation: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.ablation $(ARGS)

bench-presolve: stage
	cd "$(STAGE)" && "$(BIN)/python" -m benchmarks.presolve

install:
	@scripts/set-up "$(VENV)"

install-dev:
	@scripts/set-up "$(VENV)" dev

# The wheel that `install` built, tagged with the oldest Linux that it runs on.
wheel:
	@scripts/set-up "$(VENV)" wheel
	rm -f dist/*.whl
	PATH="$(BIN):$$PATH" auditwheel repair --wheel-dir dist "$(VENV)"/wheel/*.whl
	"$(BIN)/auditwheel" show dist/*.whl

stage: install-dev
	@rm -rf "$(STAGE)" && mkdir "$(STAGE)"
	@for name in tests models benchmarks docs README.md pyproject.toml; do \
		ln -s "$(CURDIR)/$$name" "$(STAGE)/$$name"; \
	done

clean:
	rm -rf "$(VENV)" build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
