defaults:
  - _self_
  - env: grid
  - algo: ulcvi_reduction
  - experiment: null
  # Logging is not used, and its configs would be parsed again for every job.
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

episodes: 10000
seeds: 10  # how many
seed: 0  # the number of the first
engine: auto  # auto, step or leap
starts: given  # or worst: an adversary starts each episode where the learner's policy loses most
checkpoints: 300  # about how many rows a seed has in regret.csv, or all
max_steps: null  # for each seed; by default it grows with the episodes
horizon: null  # cuts every episode off after this many steps: a finite-horizon problem
terminal_cost: 0  # paid by an episode that is cut off
label: null  # what plots and tables call the algorithm
jobs: null  # processes; by default one for each available core
out: null  # by default a new folder under outputs/
rescale_costs: false  # divide the costs that a learner sees by the largest, even if that is below 1
trace: false  # also record the policy's exact cost, and the learner's own figures, at each checkpoint
audit: false  # also hold every plan against the true model, as `sspreg audit` does
compile: true  # false runs your CompiledAgent in Python, for a debugger
sweep: []  # lines of overrides, each run as with -m
problems: []  # lines of overrides, each crossed with every line of sweep
also: []  # algorithms to add to each line that sweeps over several
if_leaps: false  # leave the job out unless its learner can leap

report:
  metric: pseudo_regret  # or regret, or cost
  band: mean  # with its 95% interval; or median, with the 10% to 90% quantiles; or seeds
  paper: false  # also write a column-wide PDF for each problem, which reads in grey
  job_plots: true  # draw regret.png and regret.pdf for every job of a sweep
  figure: null  # also draw this figure of docs/figures.md
  divide: null  # log or sqrt: draw regret over ln K or over √K, with the rate that theory gives
  pool: null  # a key such as env.seed, over whose values each algorithm gets one curve and one row
  epsilon: null  # how near the optimal cost a traced policy must stay; by default 1% of it
  name: null  # what plots and tables call each learner, as in report.name.kl_ssp=KL-SSP
  x: episodes  # or steps: what the curves are drawn against
  quantile: null  # such as 0.95: draw this quantile of the seeds in the place of their mean

hydra:
  output_subdir: null
