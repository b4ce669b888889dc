"""The operators of the genetic router."""

import numpy as np
import pytest

from irp_env.routing.genetic import (
    MUTATIONS,
    SELECTIONS,
    mutate,
    patience,
    select,
    uniform_crossover,
)
from irp_env.routing.search import new_generator


def test_the_drafts_stopping_table():
    table = {4: 1, 5: 20, 9: 20, 10: 70, 49: 70, 50: 200, 99: 200, 100: 550}
    assert {stops: patience(stops) for stops in table} == table


@pytest.mark.parametrize("selection", SELECTIONS)
def test_each_selection_favours_short_tours(selection):
    lengths = np.array([30.0, 10.0, 20.0])
    parents = select(selection, lengths, 3000, lengths.std(), np.random.default_rng(0))
    counts = np.bincount(parents, minlength=3)
    assert counts[1] > counts[2] > counts[0]


@pytest.mark.parametrize("mutation", range(MUTATIONS))
def test_each_mutation_gives_another_order_of_the_same_stops(mutation):
    tour = np.arange(1, 10)
    generator = new_generator(0)
    for _ in range(5):
        mutate(tour, mutation, generator)
    assert sorted(tour) == list(range(1, 10)) != tour.tolist()


def test_crossover_keeps_the_marked_genes_and_orders_the_rest_like_the_other_parent():
    child = np.array([1, 2, 3, 4, 5])
    mask = np.array([1, 0, 0, 1, 0])
    uniform_crossover(child, np.array([5, 4, 3, 2, 1]), mask, np.zeros(6, np.int64))
    assert child.tolist() == [1, 5, 3, 4, 2]
