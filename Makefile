BIN := .venv/bin
PACKAGES := $(shell sed -n 's/^"corruflow\.[a-z]*" = "\(.*\)"/\1/p' pyproject.toml)
TREE := build/tree

.PHONY: setup demo test test-conda quick docs lint tree types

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

docs: setup tree
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# mypy, import-linter and mkdocstrings do not follow setuptools' package-dir, so lay the package
# out in links.
tree:
	@mkdir -p $(TREE)/corruflow
	@cp -rsf "$(CURDIR)"/core/* $(foreach name,$(PACKAGES),"$(CURDIR)"/$(name)) $(TREE)/corruflow
	@find $(TREE) -name __pycache__ -prune -exec rm -rf {} +
	@find $(TREE) -xtype l -delete

types: tree
	MYPYPATH=$(TREE):tests/core $(BIN)/mypy -p corruflow -m public_types

lint: tree
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=$(TREE) $(BIN)/lint-imports
	$(BIN)/snakefmt --check --line-length 100 Snakefile workflows
	SLURM_CONF=/dev/null $(BIN)/snakemake --lint --configfile studies/demo.yaml --directory build/lint
