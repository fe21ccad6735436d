# What commit f7cdcb7 offered. Later releases may add to it, and may take nothing away.
names:
  Agent:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      details: [self positional_or_keyword, episodes positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      act: [self positional_or_keyword, state positional_or_keyword]
      observe: [self positional_or_keyword, state positional_or_keyword, action positional_or_keyword,
        cost positional_or_keyword, next_state positional_or_keyword]
  Briefing:
    parameters: [first_pair positional_or_keyword, start positional_or_keyword =None, costs positional_or_keyword
        =None, told positional_or_keyword =<factory>]
    members: {first_pair: null, start: null, costs: null, told: null, states: null, pairs: null, actions: null,
      most_actions: null, b_star: null, t_star: null, episodes: null}
  Experience:
    parameters: [states positional_or_keyword, visits positional_or_keyword, cost_sum positional_or_keyword,
      cost_square_sum positional_or_keyword, first positional_or_keyword, next_state positional_or_keyword,
      count positional_or_keyword]
    members:
      states: null
      visits: null
      cost_sum: null
      cost_square_sum: null
      first: null
      next_state: null
      count: null
      blank: null
      visits_or_one: null
      mean_cost: null
      cost_variance: null
      pair: null
      probability: null
      dense_counts: [self positional_or_keyword]
      only: [self positional_or_keyword, pairs positional_or_keyword]
      ending_at: [self positional_or_keyword, sinks positional_or_keyword]
  FiniteHorizonBriefing:
    parameters: [first_pair positional_or_keyword, start positional_or_keyword =None, costs positional_or_keyword
        =None, told positional_or_keyword =<factory>, horizon keyword_only, terminal_costs keyword_only,
      bound keyword_only, delta_share keyword_only =1.0]
    members: {first_pair: null, start: null, costs: null, told: null, states: null, pairs: null, actions: null,
      most_actions: null, b_star: null, t_star: null, episodes: null, horizon: null, terminal_costs: null,
      bound: null, delta_share: null}
  FiniteHorizonLearner:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      details: [self positional_or_keyword, episodes positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      briefing: null
      plan: [self positional_or_keyword, experience positional_or_keyword, interval positional_or_keyword]
  InputError:
    members: {}
  LearnerError:
    members: {}
  Plan:
    parameters: [policy positional_or_keyword, visit_limits positional_or_keyword =None, horizon positional_or_keyword
        =None, layer_ends positional_or_keyword =None, finish_interval positional_or_keyword =False, episodes
        positional_or_keyword =None, intervals positional_or_keyword =None, hand_back positional_or_keyword
        =None, resumed positional_or_keyword =False]
    members: {policy: null, visit_limits: null, horizon: null, layer_ends: null, finish_interval: null,
      episodes: null, intervals: null, hand_back: null, resumed: null}
  Planner:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      details: [self positional_or_keyword, episodes positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      plan: [self positional_or_keyword, experience positional_or_keyword, now positional_or_keyword]
  RunError:
    members: {}
  SSP:
    parameters: [name positional_or_keyword, first_pair positional_or_keyword, first_outcome positional_or_keyword,
      probability positional_or_keyword, next_state positional_or_keyword, cost positional_or_keyword,
      start positional_or_keyword, state_names positional_or_keyword, action_names positional_or_keyword,
      layout positional_or_keyword =None, notes positional_or_keyword =()]
    members:
      name: null
      first_pair: null
      first_outcome: null
      probability: null
      next_state: null
      cost: null
      start: null
      state_names: null
      action_names: null
      layout: null
      notes: null
      states: null
      pairs: null
      state_of_pair: null
      pair_of_outcome: null
      mean_cost: null
      cost_scale: null
      transitions: null
      digest: null
      noting: [self positional_or_keyword, notes var_positional]
  SSPEnv:
    parameters: [problem positional_or_keyword]
    members:
      reset: [self positional_or_keyword, seed keyword_only =None, options keyword_only =None]
      step: [self positional_or_keyword, action positional_or_keyword]
  Situation:
    parameters: [state positional_or_keyword, episodes positional_or_keyword, steps positional_or_keyword,
      intervals positional_or_keyword, latest positional_or_keyword]
    members: {state: null, episodes: null, steps: null, intervals: null, latest: null}
  Solution:
    parameters: [values positional_or_keyword, gaps positional_or_keyword, policy positional_or_keyword,
      times positional_or_keyword, optimal_cost positional_or_keyword, diameter positional_or_keyword]
    members: {values: null, gaps: null, policy: null, times: null, optimal_cost: null, diameter: null,
      b_star: null, t_star: null}
  check_learner:
    parameters: [learner positional_or_keyword, config_dir positional_or_keyword =None, settings var_keyword]
  from_arrays:
    parameters: [transitions positional_or_keyword, costs positional_or_keyword, start positional_or_keyword
        =0, name positional_or_keyword ='arrays']
  from_dataframe:
    parameters: [frame positional_or_keyword, start positional_or_keyword =None, goal positional_or_keyword
        ='goal', name positional_or_keyword ='table']
  load:
    parameters: [folders var_positional]
  load_problem:
    parameters: [overrides var_positional, config_dir keyword_only =None]
  plot:
    parameters: [folders var_positional, ax keyword_only =None, metric keyword_only ='pseudo_regret',
      problem keyword_only =None]
  run:
    parameters: [overrides var_positional, out keyword_only =None, problem keyword_only =None, config_dir
        keyword_only =None]
  solve:
    parameters: [problem positional_or_keyword]
flags:
  run: [--cfg, --config-dir, --help, --multirun, -c, -cd, -h, -m]
  solve: [--config-dir, --export, --help, --json, --out, -cd, -h]
  report: [--help, --metric, --out, -h]
  list: [--config-dir, --help, -cd, -h]
keys:
  env=chain: [env.name, env._target_, env.states]
  env=grid: [env.name, env._target_, env.rows, env.cols, env.success, env.cost, env.map, env.cell_costs,
    episodes, seeds, seed, engine, checkpoints, max_steps, horizon, terminal_cost, label, jobs, out, sweep,
    report.metric, report.job_plots, report.figure]
  env=gymnasium: [env.name, env._target_, env.id, env.kwargs, env.cost]
  env=lower_bound: [env.name, env._target_, env.states, env.actions, env.b_star, env.epsilon, env.seed]
  env=racetrack: [env.name, env._target_, env.path]
  env=random_mdp: [env.name, env._target_, env.states, env.actions, env.seed, env.costs, env.branching]
  env=table: [env.name, env._target_, env.path, env.start, env.goal, env.sheet]
  algo=bernstein_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.episodes,
    algo.ties, algo.growth, algo.log_scale, algo.linear_term, algo.root_term, algo.floor_cap]
  algo=eb_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.b_star, algo.ties,
    algo.log_scale, algo.variance_term, algo.range_term, algo.cost_term, algo.skew_term, algo.cost_floor]
  algo=euler: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.ties,
    algo.growth, algo.tolerance, algo.log_scale, algo.cost_term, algo.range_term, algo.gap_term]
  algo=euler_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.ties, algo.growth, algo.tolerance, algo.log_scale, algo.cost_term, algo.range_term, algo.gap_term,
    algo.b_star, algo.t_star, algo.episodes, algo.horizon_factor, algo.terminal_factor]
  algo=optimal: [algo.name, algo._target_]
  algo=psrl_ssp: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.prior, algo.cost_prior,
    algo.growth]
  algo=q_learning: [algo.name, algo._target_, algo.epsilon, algo.rate_power]
  algo=uc_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.ties, algo.log_scale,
    algo.perturbation]
  algo=ucbvi: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.ties,
    algo.growth, algo.tolerance, algo.log_scale, algo.hoeffding_term]
  algo=ucbvi_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.ties, algo.growth, algo.tolerance, algo.log_scale, algo.hoeffding_term, algo.b_star, algo.t_star,
    algo.episodes, algo.horizon_factor, algo.terminal_factor]
  algo=ulcvi: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.b_star,
    algo.ties, algo.growth, algo.tolerance, algo.log_scale, algo.variance_term, algo.cost_term, algo.horizon_term,
    algo.bound_term, algo.gap_term]
  algo=ulcvi_eager: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.b_star, algo.t_star,
    algo.ties, algo.log_scale, algo.log_offset, algo.cost_term, algo.skew, algo.growth]
  algo=ulcvi_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.b_star, algo.ties, algo.growth, algo.tolerance, algo.log_scale, algo.variance_term, algo.cost_term,
    algo.horizon_term, algo.bound_term, algo.gap_term, algo.t_star, algo.episodes, algo.horizon_factor,
    algo.terminal_factor]
  algo=ulcvi_unknown_b: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.b_star, algo.ties, algo.growth, algo.tolerance, algo.log_scale, algo.variance_term, algo.cost_term,
    algo.horizon_term, algo.bound_term, algo.gap_term, algo.t_star, algo.episodes, algo.horizon_factor,
    algo.terminal_factor, algo.warmup_episodes, algo.estimate_factor, algo.bernstein_log_scale, algo.bernstein_linear_term,
    algo.bernstein_root_term, algo.bernstein_floor_cap]
  algo=uniform: [algo.name, algo._target_]
experiments: [algorithms, bookkeeping, dense, horizon, knowledge, minimax, paper_constants, published]
targets: [sspreg.algos.bernstein_ssp.BernsteinSSP, sspreg.algos.controls.Optimal, sspreg.algos.controls.Uniform,
  sspreg.algos.eager.EagerULCVI, sspreg.algos.eb_ssp.EBSSP, sspreg.algos.euler.EULER, sspreg.algos.psrl_ssp.PSRLSSP,
  sspreg.algos.q_learning.QLearning, sspreg.algos.uc_ssp.UCSSP, sspreg.algos.ucbvi.UCBVI, sspreg.algos.ulcvi.ULCVI,
  sspreg.algos.unknown_b.UnknownB, sspreg.envs.from_gym.from_gymnasium, sspreg.envs.grid.grid, sspreg.envs.racetrack.racetrack,
  sspreg.envs.synthetic.chain, sspreg.envs.synthetic.lower_bound, sspreg.envs.synthetic.random_mdp, sspreg.envs.table.read_table]
