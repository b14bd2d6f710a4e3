"""Whatever copies a user's environment refuses a subclass that a copy would not match."""

import gymnasium
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv

from repair_gym import InputError, Simulator, Teacher
from repair_gym.agents import from_sb3
from repair_gym.environments.dispatch import RepairShopDispatchEnv
from repair_gym.environments.vector import RepairShopDispatchVectorEnv


class CostlySteps:
    def step(self, action):
        observation, reward, *rest = super().step(action)
        return observation, reward - 100, *rest


class Costly(CostlySteps, RepairShopDispatchEnv):
    pass


class CostlyVector(CostlySteps, RepairShopDispatchVectorEnv):
    pass


class CostlySimulator(CostlySteps, Simulator):
    pass


class Preset(RepairShopDispatchEnv):
    """It changes nothing in an episode."""

    def __init__(self):
        super().__init__(aircraft=5)

    def render(self):
        return self.describe()

    def describe(self):
        return "Five aircraft"


def begun(env):
    env.reset(seed=0)
    return env


def patched():
    env = Preset()
    env.step = Costly(aircraft=5).step
    return begun(env)


CHANGED = {
    "single": lambda: begun(Costly(aircraft=5)),
    "wrapped": lambda: begun(gymnasium.wrappers.RecordEpisodeStatistics(Costly(aircraft=5))),
    "patched": patched,
    "native vector": lambda: begun(CostlyVector(2, aircraft=5)),
    "sync vector": lambda: begun(
        gymnasium.vector.SyncVectorEnv([Preset, lambda: Costly(aircraft=5)])
    ),
    "VecEnv": lambda: DummyVecEnv([lambda: begun(Costly(aircraft=5))]),
    "simulator": lambda: CostlySimulator(begun(Preset())),
}


@pytest.mark.parametrize("kind", CHANGED)
def test_the_simulator_and_the_teacher_refuse_an_overridden_step(kind):
    for use in (Simulator, Teacher("fifo").pick):
        with pytest.raises(InputError, match="cannot be reproduced: it overrides step"):
            use(CHANGED[kind]())


def test_an_environment_that_only_forwards_to_ours_is_refused():
    class Forwarding(gymnasium.Env):
        inner = begun(Preset())

        def __getattr__(self, name):
            return getattr(self.inner, name)

    with pytest.raises(InputError, match="Forwarding cannot be reproduced: it is not one of ours"):
        Simulator(Forwarding())


def test_a_subclass_that_changes_no_episode_is_taken():
    own, stock = begun(Preset()), begun(RepairShopDispatchEnv(aircraft=5))
    earned = [Simulator(env, 4, seed=0).play("fifo").tolist() for env in (own, stock)]
    assert earned[0] == earned[1]
    assert Teacher("fifo").pick(own) == Teacher("fifo").pick(stock)


def test_a_models_environments_get_the_same_check():
    model = MaskablePPO("MultiInputPolicy", Preset(), n_steps=8, batch_size=8, device="cpu")
    assert from_sb3(model).env_id == "RepairShopDispatch-v0"
    with pytest.raises(InputError, match="Costly cannot be reproduced: it overrides step"):
        from_sb3(model, DummyVecEnv([Preset, lambda: Costly(aircraft=5)]))
