# How `sspreg tune` chooses: see docs/tuning.md. The problems of `choose_on` and `robust` are used
# nowhere else. Those of experiment=suite report on the choice, and are not held out.
episodes: 10000
candidates: 24
finalists: 3
seeds: {first_round: 2, final: 6, report: 3}
choose_on:
  - env=grid env.rows=4 env.cols=4 env.success=0.8
  - env=grid env.rows=2 env.cols=7 env.success=0.9
  - env=chain env.states=4
  - env=random_mdp env.states=10 env.actions=3 env.seed=101
  - env=random_mdp env.states=6 env.seed=102 env.costs=bernoulli env.branching=4
  - env=lower_bound env.states=3 env.actions=5 env.b_star=0.4 env.epsilon=0.12 env.seed=103
  - env=lottery env.road=20 env.chance=0.07
  - env=corridor env.depth=6 env.seed=105
robust:  # on these problems, no seed may have over `most` times the median regret
  most: 10
  always:
    - env=chain env.states=7 episodes=100 seeds=50
  if_leaps:
    - env=lower_bound env.states=3 env.actions=3 env.b_star=40 env.epsilon=0.15 env.seed=104
      episodes=1e9 seeds=40
    - env=random_mdp env.states=14 env.seed=106 episodes=1e9 seeds=24
    - env=lower_bound env.states=5 env.actions=2 env.b_star=0.4 env.epsilon=0.03 env.seed=107
      episodes=1e9 seeds=40
    - env=lottery env.road=30 env.chance=0.045 episodes=1e9 seeds=40
    - env=random_mdp env.states=7 env.seed=108 episodes=1e8 seeds=150
