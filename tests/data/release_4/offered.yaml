# What commit b7a7595 offered. Later releases may add to it, and may take nothing away.
names:
  Agent:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      cost_figures: null
      idle_keys: null
      revision: null
      unit_free: null
      leaves_free_loops: null
      details: [self positional_or_keyword, episodes positional_or_keyword]
      trace: [self positional_or_keyword]
      optimistic_values: [self positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      act: [self positional_or_keyword, state positional_or_keyword]
      observe: [self positional_or_keyword, state positional_or_keyword, action positional_or_keyword,
        cost positional_or_keyword, next_state positional_or_keyword]
      final_actions: [self positional_or_keyword]
      restart: [self positional_or_keyword]
  Briefing:
    parameters: [first_pair positional_or_keyword, start positional_or_keyword =None, costs positional_or_keyword
        =None, told positional_or_keyword =<factory>]
    members: {first_pair: null, start: null, costs: null, told: null, states: null, pairs: null, actions: null,
      most_actions: null, b_star: null, t_star: null, episodes: null}
  CompiledAgent:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      cost_figures: null
      idle_keys: null
      revision: null
      unit_free: null
      leaves_free_loops: null
      details: [self positional_or_keyword, episodes positional_or_keyword]
      trace: [self positional_or_keyword]
      optimistic_values: [self positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      act: [self positional_or_keyword, state positional_or_keyword]
      observe: [self positional_or_keyword, state positional_or_keyword, action positional_or_keyword,
        cost positional_or_keyword, next_state positional_or_keyword]
      final_actions: [self positional_or_keyword]
      restart: [self positional_or_keyword]
      compiled: null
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
      blank: [states positional_or_keyword, pairs positional_or_keyword, entries positional_or_keyword
          =0]
      of_steps: [states positional_or_keyword, pairs positional_or_keyword, steps positional_or_keyword]
      steps: null
      mean_visits: null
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
      cost_figures: null
      idle_keys: null
      revision: null
      unit_free: null
      leaves_free_loops: null
      details: [self positional_or_keyword, episodes positional_or_keyword]
      trace: [self positional_or_keyword]
      optimistic_values: [self positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      briefing: null
      plan: [self positional_or_keyword, experience positional_or_keyword, interval positional_or_keyword]
      estimates: [self positional_or_keyword, experience positional_or_keyword]
  InputError:
    members: {}
  LearnerError:
    members: {}
  Plan:
    parameters: [policy positional_or_keyword =None, visit_limits positional_or_keyword =None, horizon
        positional_or_keyword =None, layer_ends positional_or_keyword =None, finish_interval positional_or_keyword
        =False, episodes positional_or_keyword =None, intervals positional_or_keyword =None, hand_back
        positional_or_keyword =None, resumed positional_or_keyword =False, weights positional_or_keyword
        =None]
    members: {policy: null, visit_limits: null, horizon: null, layer_ends: null, finish_interval: null,
      episodes: null, intervals: null, hand_back: null, resumed: null, weights: null}
  PlanEstimates:
    parameters: [lower positional_or_keyword, upper positional_or_keyword =None, action_values positional_or_keyword
        =None, costs positional_or_keyword =None, transitions positional_or_keyword =None, logarithm positional_or_keyword
        =None, cost_bonus positional_or_keyword =None]
    members: {lower: null, upper: null, action_values: null, costs: null, transitions: null, logarithm: null,
      cost_bonus: null}
  Planner:
    parameters: [briefing positional_or_keyword, rng positional_or_keyword]
    members:
      cost_figures: null
      idle_keys: null
      revision: null
      unit_free: null
      leaves_free_loops: null
      details: [self positional_or_keyword, episodes positional_or_keyword]
      trace: [self positional_or_keyword]
      optimistic_values: [self positional_or_keyword]
      caveat: [self positional_or_keyword, steps positional_or_keyword]
      plan: [self positional_or_keyword, experience positional_or_keyword, now positional_or_keyword]
  RunError:
    members: {}
  SSP:
    parameters: [name positional_or_keyword, first_pair positional_or_keyword, first_outcome positional_or_keyword,
      probability positional_or_keyword, next_state positional_or_keyword, cost positional_or_keyword,
      start positional_or_keyword, state_names positional_or_keyword, action_names positional_or_keyword,
      layout positional_or_keyword =None, notes positional_or_keyword =(), rescaled positional_or_keyword
        =False, dead_ends positional_or_keyword =(), 'numbered positional_or_keyword =(False, False)',
      conversion positional_or_keyword ='', value_offset positional_or_keyword =None, over_starts positional_or_keyword
        =None, reading positional_or_keyword =()]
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
      rescaled: null
      dead_ends: null
      numbered: null
      conversion: null
      value_offset: null
      over_starts: null
      reading: null
      states: null
      pairs: null
      graph: null
      state_of_pair: null
      pair_of_outcome: null
      mean_cost: null
      cost_scale: null
      scaled_cost: null
      is_shifted: null
      as_rewards: [self positional_or_keyword, values positional_or_keyword]
      transitions: null
      digest: null
      free_memory: [self positional_or_keyword]
      noting: [self positional_or_keyword, notes var_positional]
      read_as: [self positional_or_keyword, sentences var_positional]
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
      times positional_or_keyword, optimal_cost positional_or_keyword, diameter positional_or_keyword,
      problem positional_or_keyword =None]
    members:
      values: null
      gaps: null
      policy: null
      times: null
      optimal_cost: null
      diameter: null
      problem: null
      b_star: null
      t_star: null
      reward_values: null
      optimal_value: null
      lower_bound_terms: null
      lower_bound_rate: null
      value: [self positional_or_keyword, state positional_or_keyword]
      reward_value: [self positional_or_keyword, state positional_or_keyword]
      action: [self positional_or_keyword, state positional_or_keyword]
      to_frame: [self positional_or_keyword]
  audit:
    parameters: [overrides var_positional, out keyword_only =None, problem keyword_only =None, config_dir
        keyword_only =None, keys var_keyword]
  check_learner:
    parameters: [learner positional_or_keyword, config_dir positional_or_keyword =None, settings var_keyword]
  from_arrays:
    parameters: [transitions positional_or_keyword, costs positional_or_keyword =None, start positional_or_keyword
        =0, name positional_or_keyword ='arrays', action_first keyword_only =False, goal keyword_only
        =None, give_up_cost keyword_only =None, rewards keyword_only =None, discount keyword_only =None]
  from_dataframe:
    parameters: [frame positional_or_keyword, start positional_or_keyword =None, goal positional_or_keyword
        ='goal', name positional_or_keyword ='table', give_up_cost keyword_only =None, discount keyword_only
        =None, undirected keyword_only =False]
  load:
    parameters: [folders var_positional]
  load_policy:
    parameters: [folders var_positional]
  load_problem:
    parameters: [overrides var_positional, config_dir keyword_only =None]
  load_trace:
    parameters: [folders var_positional]
  online:
    parameters: [algo positional_or_keyword, states keyword_only, actions keyword_only, max_cost keyword_only
        =1.0, seed keyword_only =0, config_dir keyword_only =None, keys var_keyword]
  plot:
    parameters: [folders var_positional, ax keyword_only =None, metric keyword_only ='pseudo_regret',
      problem keyword_only =None, band keyword_only ='mean', divide keyword_only =None, pool keyword_only
        =None, name keyword_only =None, x keyword_only =None, quantile keyword_only =None]
  run:
    parameters: [overrides var_positional, out keyword_only =None, problem keyword_only =None, config_dir
        keyword_only =None, keys var_keyword]
  solve:
    parameters: [problem positional_or_keyword]
  stress:
    parameters: [algo positional_or_keyword, overrides var_positional, against keyword_only =None, problems
        keyword_only =None, out keyword_only =None, config_dir keyword_only =None, keys var_keyword]
  summary:
    parameters: [folders var_positional, metric keyword_only ='pseudo_regret', pool keyword_only =None,
      epsilon keyword_only =None, name keyword_only =None, quantile keyword_only =None]
online:
  act: [self positional_or_keyword, state positional_or_keyword]
  observe: [self positional_or_keyword, state positional_or_keyword, action positional_or_keyword, cost
      positional_or_keyword, next_state positional_or_keyword, done positional_or_keyword =False]
  restart: [self positional_or_keyword]
  policy: [self positional_or_keyword]
  model: [self positional_or_keyword]
flags:
  run: [--cfg, --config-dir, --from, --help, --multirun, -c, -cd, -h, -m]
  audit: [--cfg, --config-dir, --from, --help, --json, --multirun, -c, -cd, -h, -m]
  replay: [--config-dir, --from, --help, -cd, -h]
  solve: [--config-dir, --export, --help, --json, --out, -cd, -h]
  report: [--band, --divide, --epsilon, --help, --metric, --name, --out, --paper, --pool, --quantile,
    --x, -h]
  tune: [--candidates, --choose-on, --config-dir, --help, --no-robustness, --out, --problems, --range,
    --report-on, --stress, -cd, -h]
  stress: [--against, --config-dir, --help, --out, --problems, -cd, -h]
  list: [--config-dir, --help, -cd, -h]
keys:
  env=arrays: [env.name, env._target_, env.path, env.start, env.goal, env.action_first, env.give_up_cost,
    env.ignore, env.discount, env.transitions, env.costs, env.rewards, env.allowed]
  env=chain: [env.name, env._target_, env.states]
  env=cheap_tries: [env.name, env._target_, env.cost, env.chance]
  env=combination_lock: [env.name, env._target_, env.states, env.seed, env.discount]
  env=corridor: [env.name, env._target_, env.depth, env.seed]
  env=coupon: [env.name, env._target_, env.markup, env.chance]
  env=deep_sea: [env.name, env._target_, env.size, env.seed]
  env=free_loop: [env.name, env._target_, env.states]
  env=grid: [env.name, env._target_, env.rows, env.cols, env.success, env.cost, env.map, env.cell_costs,
    env.start, env.goal, env.moves, env.give_up_cost]
  env=gymnasium: [env.name, env._target_, env.id, env.kwargs, env.cost, env.goal, env.give_up_cost, env.discount]
  env=lottery: [env.name, env._target_, env.road, env.chance]
  env=lower_bound: [env.name, env._target_, env.states, env.actions, env.b_star, env.epsilon, env.epsilon_scale,
    env.seed]
  env=ppddl: [env.name, env._target_, env.path, env.domain, env.give_up_cost, env.discount]
  env=racetrack: [env.name, env._target_, env.path, env.error_probability, env.give_up_cost, env.discount]
  env=random_mdp: [env.name, env._target_, env.states, env.actions, env.seed, env.costs, env.branching]
  env=river_swim: [env.name, env._target_, env.states, env.discount]
  env=rooms: [env.name, env._target_, env.size, env.slip]
  env=shortcut: [env.name, env._target_, env.road, env.chance, env.detour]
  env=simulator: [env.name, env._target_, env.id, env.kwargs, env.max_states, env.reward_range, env.discount,
    env.optimal_cost]
  env=six_arms: [env.name, env._target_, env.discount]
  env=storm: [env.name, env._target_, env.path, env.property, env.properties, env.goal, env.reward, env.constants,
    env.give_up_cost]
  env=table: [env.name, env._target_, env.path, env.start, env.goal, env.sheet, env.encoding, env.give_up_cost,
    env.ignore, env.discount, env.undirected, env.cost]
  algo=bernstein_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.episodes,
    algo.ties, algo.growth, algo.log_scale, algo.ratio_scale, algo.linear_term, algo.root_term, algo.floor_cap,
    algo.loop_floor]
  algo=eb_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.b_star, algo.episodes,
    algo.ties, algo.log_scale, algo.ratio_scale, algo.variance_term, algo.range_term, algo.cost_term,
    algo.skew_term, algo.cost_floor, algo.perturbation_power, algo.loop_floor]
  algo=euler: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.ties,
    algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.cost_term, algo.range_term, algo.gap_term]
  algo=euler_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.cost_term, algo.range_term, algo.gap_term, algo.b_star, algo.t_star, algo.episodes, algo.horizon_factor,
    algo.terminal_factor]
  algo=kl_ssp: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.bound, algo.delta, algo.growth,
    algo.patience, algo.route_share, algo.caution, algo.log_scale, algo.route_scale, algo.stay_scale,
    algo.range_term, algo.log_offset, algo.goal_offset]
  algo=kl_ssp_bold: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.growth, algo.log_scale,
    algo.route_scale, algo.stay_scale, algo.range_term, algo.log_offset, algo.goal_offset]
  algo=kl_ssp_proven: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.bound, algo.delta,
    algo.growth, algo.patience, algo.route_share, algo.caution, algo.log_scale, algo.route_scale, algo.stay_scale,
    algo.range_term, algo.log_offset, algo.goal_offset]
  algo=optimal: [algo.name, algo._target_]
  algo=psrl_ssp: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.prior, algo.cost_prior,
    algo.sparse_costs, algo.growth]
  algo=q_learning: [algo.name, algo._target_, algo.epsilon, algo.rate_power]
  algo=uc_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.ties, algo.log_scale,
    algo.ratio_scale, algo.perturbation]
  algo=ucbvi: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.ties,
    algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.hoeffding_term]
  algo=ucbvi_bernstein: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.variance_term, algo.range_term, algo.correction_term, algo.error_term]
  algo=ucbvi_bernstein_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta,
    algo.known_costs, algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale,
    algo.ratio_scale, algo.variance_term, algo.range_term, algo.correction_term, algo.error_term, algo.b_star,
    algo.t_star, algo.episodes, algo.horizon_factor, algo.terminal_factor]
  algo=ucbvi_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.hoeffding_term, algo.b_star, algo.t_star, algo.episodes, algo.horizon_factor, algo.terminal_factor]
  algo=ulcvi: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs, algo.b_star,
    algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale, algo.ratio_scale,
    algo.variance_term, algo.cost_term, algo.horizon_term, algo.bound_term, algo.gap_term]
  algo=ulcvi_eager: [algo.name, algo._target_, algo.constants, algo.known_costs, algo.b_star, algo.t_star,
    algo.ties, algo.log_scale, algo.log_offset, algo.cost_term, algo.skew, algo.growth]
  algo=ulcvi_plain: [algo.name, algo._target_, algo.constants, algo.delta, algo.b_star, algo.t_star, algo.episodes]
  algo=ulcvi_reduction: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.b_star, algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale,
    algo.ratio_scale, algo.variance_term, algo.cost_term, algo.horizon_term, algo.bound_term, algo.gap_term,
    algo.t_star, algo.episodes, algo.horizon_factor, algo.terminal_factor]
  algo=ulcvi_unknown_b: [algo.name, algo._target_, algo.setting, algo.constants, algo.delta, algo.known_costs,
    algo.b_star, algo.ties, algo.growth, algo.tolerance, algo.repair_from, algo.repair_gap, algo.log_scale,
    algo.ratio_scale, algo.variance_term, algo.cost_term, algo.horizon_term, algo.bound_term, algo.gap_term,
    algo.t_star, algo.episodes, algo.horizon_factor, algo.terminal_factor, algo.warmup_episodes, algo.estimate_factor,
    algo.bernstein_log_scale, algo.bernstein_linear_term, algo.bernstein_root_term, algo.bernstein_floor_cap,
    algo.bernstein_loop_floor]
  algo=uniform: [algo.name, algo._target_]
  algo=vi_ssp: [algo.name, algo._target_, algo.constants, algo.delta, algo.known_costs, algo.variance_term,
    algo.range_term]
experiments: [adversary, algorithms, benchmarks, bookkeeping, dense, horizon, knowledge, ladder, many_steps,
  minimax, paper_constants, published, rates, suite]
targets: [sspreg.algos.bernstein_ssp.BernsteinSSP, sspreg.algos.controls.Optimal, sspreg.algos.controls.Uniform,
  sspreg.algos.eager.EagerULCVI, sspreg.algos.eb_ssp.EBSSP, sspreg.algos.euler.EULER, sspreg.algos.kl_ssp.KLSSP,
  sspreg.algos.kl_ssp_bold.BoldKLSSP, sspreg.algos.psrl_ssp.PSRLSSP, sspreg.algos.q_learning.QLearning,
  sspreg.algos.uc_ssp.UCSSP, sspreg.algos.ucbvi.UCBVI, sspreg.algos.ucbvi_bernstein.UCBVIBernstein, sspreg.algos.ulcvi.ULCVI,
  sspreg.algos.ulcvi_plain.PlainULCVI, sspreg.algos.unknown_b.UnknownB, sspreg.algos.vi_ssp.VISSP, sspreg.envs.arrays.read_arrays,
  sspreg.envs.benchmarks.combination_lock, sspreg.envs.benchmarks.deep_sea, sspreg.envs.benchmarks.river_swim,
  sspreg.envs.benchmarks.rooms, sspreg.envs.benchmarks.six_arms, sspreg.envs.from_gym.from_gymnasium,
  sspreg.envs.grid.grid, sspreg.envs.ppddl.read_ppddl, sspreg.envs.racetrack.racetrack, sspreg.envs.simulator.simulator,
  sspreg.envs.storm.read_storm, sspreg.envs.synthetic.chain, sspreg.envs.synthetic.lower_bound, sspreg.envs.synthetic.random_mdp,
  sspreg.envs.table.read_table, sspreg.envs.traps.cheap_tries, sspreg.envs.traps.corridor, sspreg.envs.traps.coupon,
  sspreg.envs.traps.free_loop, sspreg.envs.traps.lottery, sspreg.envs.traps.shortcut]
