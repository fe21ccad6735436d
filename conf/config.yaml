defaults:
  - _self_
  - env: grid
  - algo: ulcvi_reduction
  - experiment: null
  # Logging is not used, and its configs would be parsed again for every job.
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

episodes: 10000  # K, the number of episodes that each seed plays
seeds: 30  # the number of independent repetitions
seed: 0  # the number of the first seed
engine: auto  # step simulates every step, leap draws many episodes at once, and auto chooses
starts: given  # or worst: an adversary starts each episode where the learner's policy loses most
checkpoints: 300  # about how many episodes of a seed get a row in regret.csv, or all
max_steps: null  # a seed is stopped after this many steps; by default it grows with the episodes
horizon: null  # cut every episode off after this many steps, for a finite-horizon problem
terminal_cost: 0  # what an episode pays when it is cut off
label: null  # what plots and tables call the learner
jobs: null  # the number of processes; by default one for each available core
out: null  # the folder for the results; by default a new one under outputs/
rescale_costs: false  # scale the costs that the learner sees up, so that the largest is 1
b_star_factor: 1  # a learner that is told the exact B* is told this multiple of it
t_star_factor: 1  # the same for T*
trace: false  # also record the exact costs of the learner's policy and best guess at each checkpoint
audit: false  # also check every plan against the true model, as `sspreg audit` does
compile: true  # false runs your CompiledAgent in plain Python, for a debugger
sweep: []  # lines of overrides; each line is run as with -m
problems: []  # lines of overrides; each is combined with every line of sweep
also: []  # learners that get the jobs of the experiment's main learner too
figures: {}  # figures to draw from the results, by name; see docs/own-figures.md
if_leaps: false  # leave this job out unless its learner can use engine=leap

report:
  metric: pseudo_regret  # what is plotted: pseudo_regret, regret or cost
  band: mean  # mean with its 95% interval, median with the 10% to 90% quantiles, or all seeds
  paper: false  # also write a PDF for each problem, one column wide and readable in grey
  job_plots: false  # in a sweep, also draw the plots and the page of every job
  figure: null  # draw the figure of this named experiment, from docs/figures.md
  divide: null  # log or sqrt: draw regret ÷ ln K or regret ÷ √K, beside what theory predicts
  pool: null  # a key such as env.seed; each learner gets one curve over all its values
  epsilon: null  # with trace=true, how far from optimal counts as far; by default 1% of the cost
  name: null  # what plots and tables call each learner, as in report.name.kl_ssp=KL-SSP
  x: episodes  # what the curves are drawn against: episodes or steps
  quantile: null  # such as 0.95: draw this quantile of the seeds instead of their mean

hydra:
  output_subdir: null
  sweeper:
    params: {}
