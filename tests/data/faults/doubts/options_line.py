import gymnasium as gym


class Line(gym.Env):
    """Five cells. reset(options={"exit": n}) places the exit; otherwise it is drawn, unseen."""

    observation_space, action_space = gym.spaces.Discrete(5), gym.spaces.Discrete(2)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.exit = (options or {}).get("exit", int(self.np_random.choice([0, 4])))
        self.at = 2
        return self.at, {}

    def step(self, action):
        self.at = min(4, max(0, self.at + 2 * int(action) - 1))
        return self.at, -1.0, self.at == self.exit, False, {}


gym.register("Line-v0", entry_point=Line, max_episode_steps=50)
