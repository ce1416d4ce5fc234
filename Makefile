PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# A strict editable install, which mypy needs, links the files one by one. A folder's time stamp
# changes when a file is added to it, so depending on the folders renews the links.
FOLDERS := $(shell find api core solvers certificates theory -type d -not -name __pycache__)
KERNELS := setup.py $(wildcard core/compiled/* solvers/kernel/* certificates/kernel/*)
INSTALL := $(BIN)/python -m pip install --quiet --config-settings editable_mode=strict --editable
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal
# Without bytecode, each of the many processes that the tests start compiles simcone anew.
unexport PYTHONDONTWRITEBYTECODE
# The tests of what the kernels take over, to be run without them too.
BOTH_WAYS := $(foreach name,project nnls polyhedron certify,tests/api/functions/test_$(name).py)

.PHONY: demo test test-general sanitize soundness kernel-soundness notebooks bench findings proofs lint \
	wheel-check clean

demo: $(VENV)/.with-base
	@printf "\n1. The paper's method in three arithmetics. On this cone it cycles; its damped form ends.\n"
	$(BIN)/simcone newton examples/A.csv examples/z.csv --side-by-side
	$(BIN)/simcone project examples/A.csv examples/z.csv
	@printf "\n2. The paper's lemmas on that cone, over every sign pattern.\n"
	$(BIN)/simcone check examples/A.csv examples/z.csv
	@printf "\n3. A float result, certified; and its certificate, checked in integers.\n"
	$(BIN)/simcone certify examples/A.csv examples/z.csv examples/x.csv --certificate build/demo.json
	$(BIN)/simcone verify build/demo.json

test: $(VENV)/.with-test
	$(PYTEST)

test-general: $(VENV)/.with-test
	SIMCONE_KERNELS=0 $(PYTEST) $(BOTH_WAYS)

sanitize: $(VENV)/.with-test
	bash .ci/sanitize $(BIN)/python $(FLAGS)

soundness: $(VENV)/.with-test
	$(PYTEST) -m slow

kernel-soundness: $(VENV)/.with-test
	$(BIN)/python tests/kernel_trials.py $(FLAGS)
	$(BIN)/python tests/batch_trials.py
	$(BIN)/python tests/weighted_trials.py

notebooks: $(VENV)/.with-notebooks
	$(BIN)/jupyter lab notebooks $(FLAGS)

bench: $(VENV)/.with-bench
	$(BIN)/python benchmarks/speed.py $(FLAGS)

findings: $(VENV)/.with-sdp
	$(BIN)/python benchmarks/findings.py $(FLAGS)

proofs: $(VENV)/.with-base
	$(BIN)/python -m simcone.certificates.coq.assumptions

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p simcone
	$(BIN)/lint-imports --no-cache

wheel-check: $(VENV)/.with-lint
	bash .ci/wheel-check $(BIN)/python

clean:
	rm -rf $(VENV) build dist *.egg-info */_kernel.*.so

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "simcone needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml $(FOLDERS) $(KERNELS) | $(BIN)/python
	$(INSTALL) '.$(if $(filter base,$*),,[$*])'
	@touch $@
