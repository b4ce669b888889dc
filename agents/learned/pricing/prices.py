"""From the network's outputs to prices in money.

Each row has `OUTPUTS` numbers, and zeros stand for plain estimates of the prices. A customer's row
moves its own. The depot's row moves everyone's at once, and can tilt them across the map. A dear
tomorrow for all prepares a day at home. A dear tomorrow on one side gathers today's stops there.
"""

import numpy as np

from irp_env.envs import Observation
from irp_env.utils import FloatArray

from .inputs import Regions
from .outlook import Outlook
from .valuation import Prices

# The outputs that every row has.
PRIZE = 0
TOMORROW = 1
IN_TWO_DAYS = 2
COVER = 3
LEFTOVER = 4
EXPOSURE = 5
CUSTOMER_OUTPUTS = 6

# The depot's further outputs: one for staying at home, and a tilt for each field of `Regions`.
HOME = 6
TILTS = slice(7, 10)
OUTPUTS = 10

_LARGEST_EXPONENT = 6.0
_PLAIN_LEFTOVER = -1.0  # the logarithm of a share of what it usually costs to bring a unit
_PLAIN_EXPOSURE = 0.5  # a logit

# How far an output of 1 moves the prices that may be negative. The others move their logarithm.
_PRIZE_STEP = 0.5  # visits
_HOME_STEP = 0.15  # tours of all customers


def to_prices(outputs: Observation, outlook: Outlook, regions: Regions) -> Prices:
    """The prices that (lanes, nodes, OUTPUTS) outputs stand for."""
    whole = outputs[:, :1].astype(np.float64)
    shifts = outputs[:, 1:, :CUSTOMER_OUTPUTS] + whole[..., :CUSTOMER_OUTPUTS]
    tilt = (whole[..., TILTS] * np.stack(regions, axis=-1)).sum(axis=-1)

    visit = outlook.visit_cost
    holding_days = outlook.batch / (2 * outlook.daily_demand)
    plain_cover = visit / outlook.batch + outlook.holding * holding_days
    usual_unit_cost = visit.sum(axis=1, keepdims=True) / outlook.batch.sum(axis=1, keepdims=True)
    return Prices(
        prize=visit * _PRIZE_STEP * shifts[..., PRIZE],
        visit_tomorrow=visit * _growth(shifts[..., TOMORROW] + tilt),
        visit_in_two_days=visit * _growth(shifts[..., IN_TWO_DAYS] - tilt / 2),
        cover=plain_cover * _growth(shifts[..., COVER] / 2),
        leftover=usual_unit_cost * _growth(shifts[..., LEFTOVER] + _PLAIN_LEFTOVER),
        exposure=1 / (1 + _growth(-shifts[..., EXPOSURE] - _PLAIN_EXPOSURE)),
        home=visit.sum(axis=1) * _HOME_STEP * whole[:, 0, HOME],
    )


def _growth(exponent: FloatArray) -> FloatArray:
    """A factor on a price, within bounds."""
    return np.exp(np.clip(exponent, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
