# Every job and every figure of the paper.
algo: [mine, ulcvi_reduction]
seeds: 16
checkpoints: 60
sweep:
  - env=random_mdp
  - env=chain env.states=4,8,16,32
  - env=lower_bound env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e6,1e8
  - env=grid algo=mine algo.bonus=0.1,1,10 algo.step=0.5,0.7,1
figures:
  comparison:
    where: {env.name: random_mdp}
  against_time:
    where: {env.name: chain}
    x: problem.t_star
    fit: power
  worst_case:
    where: {env.name: lower_bound}
    x: episodes
    over: {env.epsilon_scale: max}
    fit: power
    guide: theory.lower_bound
  sensitivity:
    where: {env.name: grid, algo.name: mine}
    x: algo.bonus
    y: algo.step
