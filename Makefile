BIN := .venv/bin

.PHONY: setup demo test test-conda quick docs lint types

setup:
	@bash envs/setup.sh

demo: setup
	$(BIN)/corruflow run studies/demo.yaml --out out/demo

test:
	@bash envs/setup.sh --tests
	$(MAKE) lint types docs
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Another build of OpenFOAM, with another MPI and Python. `make test-conda TESTS=` runs every test.
TESTS := -m every_build
test-conda:
	bash envs/conda.sh pytest --numprocesses 2 --dist loadfile $(TESTS)

quick: setup
	$(MAKE) lint types
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m "not external"

docs: setup
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

types:
	MYPYPATH=tests/core $(BIN)/mypy -p corruflow -m public_types

lint:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check --line-length 100 Snakefile workflows studies/project
	SLURM_CONF=/dev/null $(BIN)/snakemake --lint --configfile studies/demo.yaml --directory build/lint
