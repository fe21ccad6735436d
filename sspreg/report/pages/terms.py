"""The terms that a page defines, and the captions of its pictures."""

TERMS = {
    "episode": "One attempt to get from the start to the goal. K is the number of episodes.",
    "seed": "One independent repetition of the K episodes, with its own random numbers.",
    "policy": "A rule that gives an action for each state. The optimal policy reaches the goal at "
    "the least expected cost.",
    "regret": "The total cost of the K episodes, minus K times the optimal policy's expected cost.",
    "pseudo-regret": "The sum, over all steps, of the expected extra cost of the action that was "
    "taken over the optimal action. It has the same mean as the regret, and far less noise.",
    "B*": "The optimal policy's expected cost, from the state where that is largest.",
    "T*": "The optimal policy's expected number of steps, from the state where that is largest.",
    "±": "Half the width of the 95% confidence interval of a mean.",
    "minus best": "The difference from the learner with the least mean on the same problem.",
    "like best": "'yes' if a test finds no difference from the best learner, and rules out twice "
    "its mean. 'no' if it finds a difference.",
    "best guess": "The optimal policy of the model that a seed has seen. It no longer explores.",
    "constants": "The numbers in a learner's formulas. The printed ones are those of its paper. "
    "The practical ones were tuned for low regret, and carry no guarantee.",
    "bonus": "What a learner takes off its estimate of an action's cost, so that it tries what it "
    "is unsure of.",
    "ULCVI": "The paper's learner for episodes of a fixed length H. The reduction plays it in "
    "intervals of at most H steps until the goal is reached.",
    "δ": "The chance with which a guarantee may fail.",
    "interval": "A part of an episode. It ends at the goal, after H steps, or with the plan.",
    "plan": "A policy that the learner keeps until some action has been tried often enough.",
    "optimism": "The learner's value of a state is at most that state's true optimal cost.",
    "far from optimal": "A policy is far from optimal if its expected cost is more than ε above "
    "the optimal cost. By default ε is 1% of that. The count is estimated from checkpoints.",
}

CAPTIONS = {
    "regret": "How learning went. A learner is improving while its regret grows more slowly than "
    "K, and the cost of an episode then falls towards the optimal policy's.",
    "comparison": "The learners compared, with a panel for each problem. Lower is better.",
    "episode_cost": "The mean cost of one episode, over windows of episodes that grow longer.",
    "visits": "How often the learner was in each cell, and the actions of its last policy.",
    "trace": "The exact cost of the learner's policy, and its own figures, at each checkpoint.",
    "audit": "The learner's values of the start, beside the true ones. Optimism holds there while "
    "J_lower stays below J*.",
    "scaling": "The final result against a swept number. On logarithmic axes, the slope is the "
    "exponent: 0.5 means growth like the square root.",
    "figure": "The figure of this experiment. The table has what was measured in it.",
    "curves": "The regret of the learner and of its rivals on the worst problem, on fresh seeds.",
}
