algo: [mine, kl_ssp_proven]
episodes: 200
seeds: 2
checkpoints: 4
sweep:
  - env=chain env.states=3,4
report:
  job_plots: false
figures:
  by_size: {x: env.states, fit: power, title: "it's <b>"}
