# `make` plays the jobs that are new or have changed, and draws results/figures/ and results/table.tex.
SSPREG ?= sspreg

.PHONY: results
results:
	$(SSPREG) run -cd . experiment=paper out=results
