PYTHON ?= python3
BIN := .venv/bin
UV := .bootstrap/bin/uv
PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: run install test validate test-docs test-snakemake test-slurm test-install lint format reference benchmark

run: install ## Run the default study; ARGS are passed to `nerka run`
	@$(BIN)/nerka run $(ARGS)

install: .venv/.installed ## Build .venv from uv.lock
	@$(BIN)/python -m compileall -q src

$(UV):
	$(PYTHON) -m venv .bootstrap
	.bootstrap/bin/python -m pip install --quiet uv==0.13.15

# Without bytecode, every start of Snakemake takes seconds longer.
.venv/.installed: pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --compile-bytecode --python .bootstrap/bin/python
	touch $@

test: install ## The tests; ARGS are passed to pytest
	$(BIN)/pytest $(PARALLEL) $(ARGS)

validate: install ## Against published results; some need the files in $NERKA_PUBLIC_DATA
	$(BIN)/pytest $(PARALLEL) -m validation $(ARGS)

test-docs: install ## The commands, studies and Python of the README and the manual
	$(BIN)/pytest -m docs $(ARGS)

test-snakemake: install ## Plain Snakemake, a module, a bare cluster, large runs and kills
	$(BIN)/pytest --numprocesses 2 -m snakemake $(ARGS)

test-slurm: install ## Runs through a one-node Slurm; needs root and Slurm's daemons
	$(BIN)/pytest --numprocesses 2 -m slurm $(ARGS)

test-install: install ## From a wheel and from git; the lowest versions, and the newest Python
	$(BIN)/pytest --numprocesses 2 -m install $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy src

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

reference: install ## Write the study's JSON schema and reference page from the pydantic model
	$(BIN)/python -m nerka.study.reference config/study.schema.json docs/study-reference.md

benchmark: install
	$(BIN)/python -m benchmarks.simulator
	$(BIN)/python -m benchmarks.pipeline
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.explorer
	$(BIN)/python -m benchmarks.studies
