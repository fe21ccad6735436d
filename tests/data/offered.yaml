names:
  Agent: ['__init__(self, briefing, rng)', 'act(self, state)', 'caveat(self, steps)', cost_figures, 'details(self,
      episodes)', final_actions(self), idle_keys, leaves_free_loops, leaves_free_loops_with, 'observe(self,
      state, action, cost, next_state)', optimistic_values(self), restart(self), revision, revision_for,
    trace(self), traits, unit_free]
  Briefing: ['__init__(self, first_pair, start=None, costs=None, told=<factory>)', actions, b_star, costs,
    episodes, first_pair, most_actions, pairs, start, states, t_star, told]
  CompiledAgent: ['__init__(self, briefing, rng)', 'act(self, state)', 'caveat(self, steps)', compiled,
    cost_figures, 'details(self, episodes)', final_actions(self), idle_keys, leaves_free_loops, leaves_free_loops_with,
    'observe(self, state, action, cost, next_state)', optimistic_values(self), restart(self), revision,
    revision_for, trace(self), traits, unit_free]
  Experience: ['__init__(self, states, visits, cost_sum, cost_square_sum, first, next_state, count)',
    blank, cost_square_sum, cost_sum, cost_variance, count, dense_counts(self), 'ending_at(self, sinks)',
    first, mean_cost, mean_visits, next_state, of_steps, 'only(self, pairs)', pair, probability, states,
    steps, visits, visits_or_one]
  FiniteHorizonBriefing: ['__init__(self, first_pair, start=None, costs=None, told=<factory>, *, horizon,
      terminal_costs, bound, delta_share=1.0)', actions, b_star, bound, costs, delta_share, episodes,
    first_pair, horizon, most_actions, pairs, start, states, t_star, terminal_costs, told]
  FiniteHorizonLearner: ['__init__(self, briefing, rng)', briefing, 'caveat(self, steps)', cost_figures,
    'details(self, episodes)', 'estimates(self, experience)', idle_keys, leaves_free_loops, leaves_free_loops_with,
    optimistic_values(self), 'plan(self, experience, interval)', revision, revision_for, trace(self),
    traits, unit_free]
  InputError: []
  LearnerError: []
  Plan: ['__init__(self, policy=None, visit_limits=None, horizon=None, layer_ends=None, finish_interval=False,
      episodes=None, intervals=None, hand_back=None, resumed=False, weights=None)', episodes, finish_interval,
    hand_back, horizon, intervals, layer_ends, policy, resumed, visit_limits, weights]
  PlanEstimates: ['__init__(self, lower, upper=None, action_values=None, costs=None, transitions=None,
      logarithm=None, cost_bonus=None, omega=None)', action_values, cost_bonus, costs, logarithm, lower,
    omega, transitions, upper]
  Planner: ['__init__(self, briefing, rng)', 'caveat(self, steps)', cost_figures, 'details(self, episodes)',
    idle_keys, leaves_free_loops, leaves_free_loops_with, optimistic_values(self), 'plan(self, experience,
      now)', revision, revision_for, trace(self), traits, unit_free]
  RunError: []
  SSP: ['__init__(self, name, first_pair, first_outcome, probability, next_state, cost, start, state_names,
      action_names, layout=None, notes=(), rescaled=False, dead_ends=(), numbered=(False, False), conversion='''',
      value_offset=None, over_starts=None, reading=(), give_up=None)', action_names, 'as_rewards(self,
      values)', conversion, cost, cost_scale, dead_ends, digest, first_outcome, first_pair, free_memory(self),
    give_up, graph, is_shifted, layout, mean_cost, name, next_state, notes, 'noting(self, *notes)', numbered,
    over_starts, pair_of_outcome, pairs, probability, 'read_as(self, *sentences)', reading, rescaled,
    scaled_cost, start, state_names, state_of_pair, states, transitions, value_offset]
  SSPEnv: ['__init__(self, problem)', 'reset(self, *, seed=None, options=None)', 'step(self, action)']
  Situation: [episodes, intervals, latest, state, steps]
  Solution: ['__init__(self, values, gaps, policy, times, optimal_cost, diameter, problem=None)', 'action(self,
      state)', b_star, diameter, gaps, lower_bound_rate, lower_bound_terms, optimal_cost, optimal_value,
    policy, problem, 'reward_value(self, state)', reward_values, t_star, times, to_frame(self), 'value(self,
      state)', values]
  audit: (*overrides, out=None, problem=None, config_dir=None, **keys)
  check_learner: (learner, config_dir=None, **settings)
  deploy: (folder, seed=None, fallback=None)
  from_arrays: (transitions, costs=None, start=0, name='arrays', *, action_first=None, goal=None, give_up_cost=None,
    rewards=None, discount=None)
  from_dataframe: (frame, start=None, goal='goal', name='table', *, give_up_cost=None, discount=None,
    undirected=False, ignore=None, cost=None, log_ends=False)
  load: (*folders)
  load_policy: (*folders)
  load_problem: (*overrides, config_dir=None)
  load_trace: (*folders)
  online: (algo, *, states, actions, most_actions=None, max_cost=1.0, discount=None, seed=0, config_dir=None,
    **keys)
  plot: (*folders, ax=None, metric='pseudo_regret', problem=None, band='mean', divide=None, pool=None,
    name=None, x=None, quantile=None)
  results: (*folders, epsilon=None)
  run: (*overrides, out=None, problem=None, config_dir=None, **keys)
  solve: (problem)
  stress: (algo, *overrides, against=None, problems=None, out=None, config_dir=None, **keys)
  summary: (*folders, metric='pseudo_regret', pool=None, epsilon=None, name=None, quantile=None)
  online(...): ['__init__(self, stepper, task, keys)', 'act(self, state)', model(self), new_state_rate(self),
    'observe(self, state, action, cost, next_state, done=False)', policy(self), 'restart(self, state=None)']
flags:
  run: [-h, --help, -cd, --config-dir, -m, --multirun, -c, --cfg, --from]
  audit: [-h, --help, -cd, --config-dir, --json, -m, --multirun, -c, --cfg, --from]
  replay: [-h, --help, -cd, --config-dir, --from]
  solve: [-h, --help, -cd, --config-dir, --json, --export, --out]
  report: [-h, --help, --out, --figures, --metric, --band, --paper, --divide, --pool, --name, --x, --quantile,
    --epsilon]
  tune: [-h, --help, -cd, --config-dir, --range, --candidates, --choose-on, --report-on, --no-robustness,
    --stress, --problems, --out]
  stress: [-h, --help, -cd, --config-dir, --against, --problems, --out]
  list: [-h, --help, -cd, --config-dir]
keys: [episodes, seeds, seed, engine, starts, checkpoints, max_steps, horizon, terminal_cost, label, jobs,
  out, rescale_costs, b_star_factor, t_star_factor, trace, audit, compile, sweep, problems, also, if_leaps,
  report.metric, report.band, report.paper, report.job_plots, report.figure, report.divide, report.pool,
  report.epsilon, report.name, report.x, report.quantile]
configs:
  env=arrays: [sspreg.envs.arrays.read_arrays, path, start, goal, action_first, give_up_cost, ignore,
    discount, transitions, costs, rewards, allowed]
  env=chain: [sspreg.envs.synthetic.chain, states]
  env=cheap_tries: [sspreg.envs.traps.cheap_tries, cost, chance]
  env=combination_lock: [sspreg.envs.benchmarks.combination_lock, states, seed, discount]
  env=corridor: [sspreg.envs.traps.corridor, depth, seed]
  env=coupon: [sspreg.envs.traps.coupon, markup, chance]
  env=deep_sea: [sspreg.envs.benchmarks.deep_sea, size, seed]
  env=free_loop: [sspreg.envs.traps.free_loop, states]
  env=grid: [sspreg.envs.grid.grid, rows, cols, success, cost, map, cell_costs, start, goal, moves, give_up_cost]
  env=gymnasium: [sspreg.envs.from_gym.from_gymnasium, id, kwargs, cost, goal, give_up_cost, discount,
    start]
  env=lottery: [sspreg.envs.traps.lottery, road, chance]
  env=lower_bound: [sspreg.envs.synthetic.lower_bound, states, actions, b_star, epsilon, epsilon_scale,
    spread, seed]
  env=ppddl: [sspreg.envs.ppddl.read_ppddl, path, domain, give_up_cost, discount]
  env=racetrack: [sspreg.envs.racetrack.racetrack, path, error_probability, give_up_cost, discount]
  env=random_mdp: [sspreg.envs.synthetic.random_mdp, states, actions, seed, costs, branching]
  env=river_swim: [sspreg.envs.benchmarks.river_swim, states, discount]
  env=rooms: [sspreg.envs.benchmarks.rooms, size, slip]
  env=shortcut: [sspreg.envs.traps.shortcut, road, chance, detour]
  env=simulator: [sspreg.envs.simulator.simulator, id, kwargs, options, max_states, reward_range, discount,
    optimal_cost, masks]
  env=six_arms: [sspreg.envs.benchmarks.six_arms, discount]
  env=storm: [sspreg.envs.storm.read_storm, path, property, properties, goal, reward, constants, give_up_cost]
  env=table: [sspreg.envs.table.read_table, path, start, goal, sheet, encoding, give_up_cost, ignore,
    discount, undirected, cost, log_ends]
  env=tree: [sspreg.envs.traps.tree, depth, seed]
  algo=bernstein_ssp: [sspreg.algos.bernstein_ssp.BernsteinSSP, constants, delta, known_costs, episodes,
    ties, growth, log_scale, ratio_scale, linear_term, root_term, floor_cap, loop_floor, _search_]
  algo=eb_ssp: [sspreg.algos.eb_ssp.EBSSP, constants, delta, known_costs, b_star, episodes, ties, log_scale,
    ratio_scale, variance_term, range_term, cost_term, skew_term, cost_floor, perturbation_power, loop_floor,
    _search_]
  algo=euler: [sspreg.algos.euler.EULER, setting, constants, delta, known_costs, ties, growth, tolerance,
    repair_from, repair_gap, log_scale, ratio_scale, cost_term, range_term, gap_term, _search_]
  algo=euler_reduction: [sspreg.algos.euler.EULER, setting, constants, delta, known_costs, ties, growth,
    tolerance, repair_from, repair_gap, log_scale, ratio_scale, cost_term, range_term, gap_term, _search_,
    b_star, t_star, episodes, horizon_factor, terminal_factor]
  algo=kl_ssp: [sspreg.algos.kl_ssp.KLSSP, constants, known_costs, bound, delta, growth, patience, caution,
    _search_]
  algo=kl_ssp_proven: [sspreg.algos.kl_ssp.KLSSP, constants, known_costs, bound, delta, growth, patience,
    caution, _search_]
  algo=optimal: [sspreg.algos.controls.Optimal]
  algo=psrl_ssp: [sspreg.algos.psrl_ssp.PSRLSSP, constants, known_costs, prior, cost_prior, sparse_costs,
    growth, _search_]
  algo=q_learning: [sspreg.algos.q_learning.QLearning, epsilon, rate_power, _search_]
  algo=uc_ssp: [sspreg.algos.uc_ssp.UCSSP, constants, delta, known_costs, ties, log_scale, ratio_scale,
    perturbation, _search_]
  algo=ucbvi: [sspreg.algos.ucbvi.UCBVI, setting, constants, delta, known_costs, ties, growth, tolerance,
    repair_from, repair_gap, log_scale, ratio_scale, hoeffding_term, _search_]
  algo=ucbvi_bernstein: [sspreg.algos.ucbvi_bernstein.UCBVIBernstein, setting, constants, delta, known_costs,
    ties, growth, tolerance, repair_from, repair_gap, log_scale, ratio_scale, variance_term, range_term,
    correction_term, error_term, _search_]
  algo=ucbvi_bernstein_reduction: [sspreg.algos.ucbvi_bernstein.UCBVIBernstein, setting, constants, delta,
    known_costs, ties, growth, tolerance, repair_from, repair_gap, log_scale, ratio_scale, variance_term,
    range_term, correction_term, error_term, _search_, b_star, t_star, episodes, horizon_factor, terminal_factor]
  algo=ucbvi_reduction: [sspreg.algos.ucbvi.UCBVI, setting, constants, delta, known_costs, ties, growth,
    tolerance, repair_from, repair_gap, log_scale, ratio_scale, hoeffding_term, _search_, b_star, t_star,
    episodes, horizon_factor, terminal_factor]
  algo=ulcvi: [sspreg.algos.ulcvi.ULCVI, setting, constants, delta, known_costs, b_star, ties, growth,
    tolerance, repair_from, repair_gap, log_scale, ratio_scale, variance_term, cost_term, horizon_term,
    bound_term, gap_term, _search_]
  algo=ulcvi_eager: [sspreg.algos.eager.EagerULCVI, constants, known_costs, b_star, t_star, ties, log_scale,
    log_offset, cost_term, skew, growth, _search_]
  algo=ulcvi_plain: [sspreg.algos.ulcvi_plain.PlainULCVI, constants, delta, b_star, t_star, episodes]
  algo=ulcvi_reduction: [sspreg.algos.ulcvi.ULCVI, setting, constants, delta, known_costs, b_star, ties,
    growth, tolerance, repair_from, repair_gap, log_scale, ratio_scale, variance_term, cost_term, horizon_term,
    bound_term, gap_term, _search_, t_star, episodes, horizon_factor, terminal_factor]
  algo=ulcvi_unknown_b: [sspreg.algos.unknown_b.UnknownB, setting, constants, delta, known_costs, b_star,
    ties, growth, tolerance, repair_from, repair_gap, log_scale, ratio_scale, variance_term, cost_term,
    horizon_term, bound_term, gap_term, _search_, t_star, episodes, horizon_factor, terminal_factor, warmup_episodes,
    estimate_factor, bernstein_log_scale, bernstein_linear_term, bernstein_root_term, bernstein_floor_cap,
    bernstein_loop_floor]
  algo=uniform: [sspreg.algos.controls.Uniform]
  algo=vi_ssp: [sspreg.algos.vi_ssp.VISSP, constants, delta, known_costs, variance_term, range_term, _search_]
experiments: [adversary, algorithms, benchmarks, bookkeeping, dense, horizon, knowledge, ladder, many_steps,
  minimax, paper_constants, published, rates, suite]
