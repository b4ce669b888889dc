"""The genetic algorithm of Park, Yoo and Park (2016), for known demand.

A `chromosome` is a whole plan: the quantities and the routes of every period. `Genetic` runs the
steps of the paper's section 4.

1. Build each first member in two phases: `construction` (section 4.2).
2. Draw pairs of parents by roulette wheel: `selection` (4.3).
3. By chance, exchange some customers' deliveries between the two: `crossover` (4.4).
4. By chance, exchange their later periods: `mutation` (4.5).
5. Improve each offspring: `improvement` (4.6).
6. Keep the elite and the best offspring, and go on from step 2.

The steps are made of the small changes in `stock`, `deliveries` and `routing`. In all of these,
customers are numbered from 0, but in the routes from 1.
"""

from .agent import Genetic

__all__ = ["Genetic"]
