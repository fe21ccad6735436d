# Each target installs into .venv just what it needs.
PYTHON ?= python3
BIN := .venv/bin
VENV := .venv/.run
VENV_TEST := .venv/.test
VENV_DEV := .venv/.dev
VENV_BROWSER := .venv/.browser
VENV_NOTEBOOK := .venv/.notebook
PEER := .venv-rlberry

.PHONY: run test test-slow test-browser test-manual test-slurm test-lowest
.PHONY: lint manual figures bench tune worst-cases
.DELETE_ON_ERROR:

run: $(VENV)
	$(BIN)/sspreg run $(ARGS)

test: $(VENV_TEST)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m 'not slow' $(ARGS)

# The tests that start new interpreters, or play for many seconds
test-slow: $(VENV_TEST)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m slow $(ARGS)

# The pages, in a Chromium that is already installed
BROWSER := chromium
test-browser: $(VENV_BROWSER)
	SSPREG_BROWSER=$(BROWSER) $(BIN)/pytest -q tests/browser $(ARGS)

# The commands of the README and the tutorial, from a wheel in an environment of its own
test-manual: $(VENV_NOTEBOOK)
	$(PYTHON) -m venv --clear .venv-wheel
	$(BIN)/python -m build --wheel --no-isolation --outdir .venv-wheel > /dev/null
	.venv-wheel/bin/pip install -q .venv-wheel/*.whl
	SSPREG_INSTALLED=$(CURDIR)/.venv-wheel/bin $(BIN)/pytest -q tests/manual/test_commands.py $(ARGS)

# Against a Slurm of its own. ACCOUNTING=1 gives that one a database.
test-slurm: $(VENV_TEST)
	$(BIN)/python scripts/with_slurm.py $(if $(ACCOUNTING),--accounting) \
		$(BIN)/pytest -q -n 4 tests/slurm $(ARGS)

# The tests on the lowest version of each dependency that pyproject.toml allows
test-lowest: $(VENV)
	$(BIN)/pip install -q uv
	$(BIN)/uv venv -q --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install -q --python .venv-lowest --resolution lowest-direct -e '.[gym,slurm,storm]'
	$(BIN)/uv pip install -q --python .venv-lowest build hatchling hypothesis pytest pytest-xdist
	.venv-lowest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: $(VENV_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/lint_writes.py

$(VENV): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

$(VENV_TEST) $(VENV_DEV) $(VENV_BROWSER) $(VENV_NOTEBOOK): .venv/.%: $(VENV)
	$(BIN)/pip install -q -e '.[$*]'
	touch $@

manual: $(VENV)
	$(BIN)/python scripts/headlines.py
	$(BIN)/python scripts/tutorial_notebook.py

# sspreg plays the jobs whose config or revision has changed, and draws each figure again.
FIGURES := $(basename $(notdir $(wildcard conf/experiment/*.yaml)))
RANKINGS := suite benchmarks rates algorithms
.PHONY: $(FIGURES:%=figure-%)

figures: $(FIGURES:%=figure-%)
	$(BIN)/python scripts/headlines.py

$(FIGURES:%=figure-%): figure-%: $(VENV)
	$(BIN)/sspreg run experiment=$* out=outputs/figures/$*
	$(BIN)/python scripts/embed.py docs/$(if $(filter $*,$(RANKINGS)),rankings,figures).md \
		$*=outputs/figures/$*/findings.md
	cp outputs/figures/$*/figure.png docs/figures/$*.png

# `make bench RLBERRY=1` also measures rlberry, in an environment of its own.
bench: $(VENV_TEST) $(if $(RLBERRY),$(PEER)/.installed)
	$(BIN)/python scripts/bench.py $(if $(RLBERRY),--rlberry $(PEER)/bin/python) $(ARGS)
	$(BIN)/python scripts/headlines.py

# Without --no-deps, rlberry pulls in a package that accepts the Atari ROM licence for you.
$(PEER)/.installed:
	$(PYTHON) -m venv $(PEER)
	$(PEER)/bin/pip install -q gymnasium==0.29.1 adastop dill docopt moviepy pandas pygame-ce \
		pyopengl pyyaml scipy tqdm matplotlib
	$(PEER)/bin/pip install -q --no-deps rlberry==0.7.3 rlberry-scool==0.7.3
	touch $@

COMMA := ,
TUNED := kl_ssp ulcvi_reduction ulcvi_unknown_b bernstein_ssp ucbvi_reduction euler_reduction \
	ucbvi_bernstein_reduction eb_ssp vi_ssp uc_ssp psrl_ssp q_learning

# With a horizon_factor below 1, episodes of a discounted problem often exceed H.
tune: $(VENV)
	$(BIN)/sspreg tune algo=$(subst $() ,$(COMMA),$(TUNED)) out=outputs/tuning \
		'++algo._search_.horizon_factor=[1.0,1.4]'
	$(BIN)/python scripts/embed.py docs/tuning.md tuning=outputs/tuning/tuning.md

# Remove outputs/worst-cases, or a learner's folder in it, to search again.
worst-cases: $(VENV)
	$(BIN)/python scripts/worst_cases.py outputs/worst-cases
	$(BIN)/python scripts/embed.py docs/worst-cases.md worst-cases=outputs/worst-cases/worst-cases.md
