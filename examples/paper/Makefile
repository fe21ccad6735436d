# `make` plays the seeds that results/ lacks, and draws results/figures/ and results/table.tex.
SSPREG ?= sspreg

results/report.html: experiment/paper.yaml algo/mine.yaml mine.py
	$(SSPREG) run -cd . experiment=paper out=results

# An edited learner is another experiment, so its old results must go first.
.PHONY: clean
clean:
	rm -rf results
