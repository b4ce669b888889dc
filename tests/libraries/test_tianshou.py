"""Tianshou's PPO trains on the environment, and its policy runs as an agent."""

import gymnasium as gym
import pytest
import torch

from irp_agents import GymAgent, run_episode

pytest.importorskip("tianshou")

SOURCES = ["dsirp:customers=4,periods=5", "dsirp:customers=6,periods=3"]


@pytest.mark.parametrize("layout", ["flat", "dict"])
def test_ppo_trains_and_is_compared(layout):
    from tianshou.algorithm import PPO
    from tianshou.algorithm.modelfree.reinforce import ProbabilisticActorPolicy
    from tianshou.algorithm.optim import AdamOptimizerFactory
    from tianshou.data import Batch, Collector, VectorReplayBuffer
    from tianshou.env import DummyVectorEnv
    from tianshou.trainer import OnPolicyTrainerParams
    from tianshou.utils.net.common import Net, get_dict_state_decorator
    from tianshou.utils.net.continuous import ContinuousActorProbabilistic, ContinuousCritic

    def make():
        return gym.make("irp_env/IRP-v0", instance=SOURCES, observation=layout, router="fast")

    def distribution(parameters):
        return torch.distributions.Independent(torch.distributions.Normal(*parameters), 1)

    torch.manual_seed(0)
    env = make()
    actor_class = ContinuousActorProbabilistic
    critic_class = ContinuousCritic
    size = env.observation_space.shape
    if layout == "dict":
        shapes = {key: space.shape for key, space in env.observation_space.items()}
        on_dictionaries, size = get_dict_state_decorator(shapes, list(shapes))
        actor_class = on_dictionaries(actor_class)
        critic_class = on_dictionaries(critic_class)
    encoder = Net(state_shape=size, hidden_sizes=[16])
    actor = actor_class(preprocess_net=encoder, action_shape=6, unbounded=True)
    critic = critic_class(preprocess_net=Net(state_shape=size, hidden_sizes=[16]))
    policy = ProbabilisticActorPolicy(
        actor=actor, dist_fn=distribution, action_space=env.action_space, deterministic_eval=True
    )
    ppo = PPO(policy=policy, critic=critic, optim=AdamOptimizerFactory(lr=1e-3))

    envs = DummyVectorEnv([make] * 2)
    envs.seed(0)
    buffer = VectorReplayBuffer(100, 2)
    before = torch.nn.utils.parameters_to_vector(actor.parameters()).clone()
    settings = OnPolicyTrainerParams(
        training_collector=Collector(ppo, envs, buffer),
        max_epochs=1,
        epoch_num_steps=40,
        collection_step_num_env_steps=20,
        batch_size=10,
        show_progress=False,
    )
    assert ppo.run_training(settings).train_step == 40
    assert not torch.equal(before, torch.nn.utils.parameters_to_vector(actor.parameters()))

    @torch.no_grad()
    def choose(observation):
        return policy(Batch([{"obs": observation, "info": {}}])).act[0].numpy()

    observation, _ = env.reset(seed=0, options={"instance": 0})
    cost = 0.0
    for _ in range(5):
        observation, reward, *_ = env.step(choose(observation))
        cost -= reward
    agent = GymAgent(choose, observation=layout, max_customers=6)
    assert run_episode(SOURCES[0], agent, router="fast").cost.total == cost
