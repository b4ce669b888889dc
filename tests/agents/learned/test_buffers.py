"""The replay buffer's returns over several periods."""

import numpy as np
from gymnasium.spaces import Box

from irp_agents.learned.training.buffers import NodeReplayBuffer


def test_a_return_stops_at_an_episodes_end_at_a_restart_and_at_the_newest_step():
    # A state is one customer's network and a number. The reward for leaving it is that number.
    steps = [(9, 1, False), (1, 2, False), (2, 3, False), (3, 4, False), (4, 5, True)]
    steps += [(5, 6, False), (7, 8, False)]
    space = Box(0, 9, (2,))
    buffer = NodeReplayBuffer(
        12, space, space, n_envs=2, handle_timeout_termination=False, return_steps=3, gamma=0.5
    )
    for state, following, done in steps:  # the last takes the place of the first
        rows = np.array([[[1, state]] * 2, [[1, following]] * 2])
        buffer.add(*rows, np.zeros((2, 2)), np.full(2, state), np.full(2, done), [])

    drawn = buffer.sample(400)
    fields = (
        drawn.observations[:, 1],
        drawn.rewards,
        drawn.next_observations[:, 1],
        drawn.discounts,
    )
    found = set(zip(*(field.ravel().tolist() for field in fields), strict=True))
    assert sorted(found) == (
        [
            (1, 1 + 2 / 2 + 3 / 4, 4, 0.125),
            (2, 2 + 3 / 2 + 4 / 4, 5, 0.125),
            (3, 3 + 4 / 2, 5, 0.25),
            (4, 4, 5, 0.5),
            (5, 5, 6, 0.5),
            (7, 7, 8, 0.5),
        ]
    )
    assert (drawn.dones.ravel() == (drawn.next_observations[:, 1] == 5)).all()
