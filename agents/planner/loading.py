"""Today's exact quantities under uncertain demand: each vehicle's space goes to whoever gains most from it."""

import math

import numpy as np

from irp_env import Routes, State
from irp_env.utils import TOLERANCE, FloatArray, lean_kernel

from .grid import read_off
from .problem import Problem

_PIECES = 200  # into which an average delivery is cut, where goods are divisible or units are small


def load_vehicles(
    state: State,
    problem: Problem,
    routes: Routes,
    planned: FloatArray,
    values: FloatArray,
    step: FloatArray,
) -> FloatArray:
    """(customers,) Quantities near those `planned` that fit. `values` prices each customer's stock on a grid."""
    network, room = state.network, state.room
    whole = (
        (lambda amount: amount)
        if network.divisible
        else (lambda amount: np.floor(amount + TOLERANCE))
    )
    quantities = np.minimum(whole(planned), room)
    for route in routes:
        stops = np.array(route) - 1
        loads = quantities[stops]
        supply = problem.supply[0] - quantities.sum() + loads.sum()
        space = float(
            whole(
                max(min(network.vehicle_capacity - problem.orders[0, stops + 1].sum(), supply), 0.0)
            )
        )
        piece = max(min(space, room[stops].sum()), loads.sum(), TOLERANCE) / len(stops) / _PIECES
        piece = piece if network.divisible else float(math.ceil(piece))
        _share_out(values[stops], step[stops], state.stock[stops], room[stops], space, piece, loads)
        quantities[stops] = loads
    return quantities


@lean_kernel
def _share_out(
    values: FloatArray,
    step: FloatArray,
    stock: FloatArray,
    room: FloatArray,
    space: float,
    piece: float,
    loads: FloatArray,
) -> None:
    """Move a piece at a time, on or off the vehicle or between two stops, until it fits and no move gains."""
    for _ in range(10 * _PIECES * len(loads)):
        taker = giver = 0
        gain, loss, free = -math.inf, math.inf, space
        for stop in range(len(loads)):
            free -= loads[stop]
            level = stock[stop] + loads[stop]
            now = read_off(values[stop], step[stop], level)
            more, less = min(piece, room[stop] - loads[stop]), min(piece, loads[stop])
            saved = now - read_off(values[stop], step[stop], level + more)
            spent = read_off(values[stop], step[stop], level - less) - now
            if more > TOLERANCE and saved / more > gain:
                taker, gain = stop, saved / more
            if less > 0 and spent / less < loss:
                giver, loss = stop, spent / less
        if free < -TOLERANCE / 10:
            loads[giver] -= min(piece, loads[giver], -free)
        elif loss < -1e-9:
            loads[giver] -= min(piece, loads[giver])
        elif free > TOLERANCE and gain > 1e-9:
            loads[taker] += min(piece, room[taker] - loads[taker], free)
        elif gain > loss + 1e-9 and taker != giver:
            moved = min(piece, room[taker] - loads[taker], loads[giver])
            loads[taker] += moved
            loads[giver] -= moved
        else:
            return
