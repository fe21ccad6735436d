# @package _global_
# How the worst-case regret grows with K, S, A and B*.
defaults:
  - override /env: lower_bound

env:
  states: 2
  actions: 8
episodes: 1e7
seeds: 48
checkpoints: 1
sweep:
  - algo=uniform episodes=1e4,1e6,1e8,1e10 env.epsilon=0.5 seeds=4
  - env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e5,1e6,1e7,1e8,1e10
  - env.epsilon_scale=1.3,2,3,5 env.states=4,8,16
  - env.epsilon_scale=1.3,2,3,5 env.actions=16,32,64,128,256
  - env.epsilon_scale=1.3,2,3,5 env.b_star=0.01,0.03,0.1,4,10,32,100
  - env.epsilon_scale=0.9,1.3,2,3 env.b_star=0.5,0.7,1,1.4,2
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e5,1e7,1e10 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.states=4,8,16 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.actions=16,32,64 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.b_star=0.01,0.03,0.1,4,10,32,100 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.b_star=0.5,0.7,1,1.4,2 seeds=16
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 episodes=1e4,1e5,1e7,1e10 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.states=4,8,16 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.actions=16,32,64 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.b_star=0.01,0.03,0.1,4,10,32,100 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=2,3,5 env.b_star=0.5,0.7,1,1.4,2 seeds=8
report:
  figure: minimax
figures:
  episodes: &worst_case
    x: episodes
    xlabel: episodes K
    where: {env.states: commonest, env.actions: commonest, env.b_star: commonest}
    panel: [env.states, env.actions, env.b_star]
    over: {env.epsilon_scale: max}
    min_points: 2
    fit: power
    guide: [0.5, theory.lower_bound]
  states:
    <<: *worst_case
    x: env.states
    xlabel: states S
    where: {episodes: commonest, env.actions: commonest, env.b_star: commonest}
    panel: [episodes, env.actions, env.b_star]
  actions:
    <<: *worst_case
    x: env.actions
    xlabel: actions A
    where: {episodes: commonest, env.states: commonest, env.b_star: commonest}
    panel: [episodes, env.states, env.b_star]
  small_costs: &costs
    <<: *worst_case
    x: env.b_star
    xlabel: B* ≤ 1/4
    where:
      {episodes: commonest, env.states: commonest, env.actions: commonest,
       env.b_star: [0.01, 0.03, 0.1, 0.25]}
    panel: [episodes, env.states, env.actions]
  large_costs:
    <<: *costs
    xlabel: B* ≥ 4
    where:
      {episodes: commonest, env.states: commonest, env.actions: commonest,
       env.b_star: [4, 10, 32, 100]}
    guide: 1
  all_costs:
    <<: *costs
    xlabel: B*
    where: {episodes: commonest, env.states: commonest, env.actions: commonest}
    fit: null
    guide: theory.minimax_rate
