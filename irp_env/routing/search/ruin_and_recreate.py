"""The steps of ruin and recreate, after Christiaens and Vanden Berghe (2020).

1. Choose customers near a random one: `select_neighbours` or `select_strings`.
2. Take them off their routes: `remove_customers`.
3. Decide the order of their return: `order_customers`.
4. Put each back where it costs least: `insert_customers`.
5. Keep the result or go back, by `annealing.acceptance_threshold`.

A search over several days brings its own steps 2 and 4, since it chooses days and loads too.
"""

from ...utils import FloatArray, IntArray, inlined, subroutine
from .data import DEPOT, RoutingData
from .editing import remove
from .insertion import insert_cheapest, may_remove
from .random_numbers import random_fraction
from .routes import RouteSet, is_routed
from .segments import stop_time

AT_RANDOM, FARTHEST_FIRST, LARGEST_FIRST, MOST_URGENT_FIRST = range(4)
"""One of the orders in which `order_customers` can sort customers for insertion."""

_NEIGHBOUR_CHANCE = 0.8  # so that one centre does not always give the same customers
_LEAST_WEIGHT = 4  # a sorting key is multiplied by this plus a random fraction


@subroutine
def select_neighbours(
    data: RoutingData, centre: int, reach: int, generator: IntArray, selected: IntArray
) -> int:
    """Choose a customer and most of those nearest to it, whether or not they are on a route.

    Args:
        data: The network.
        centre: The first customer.
        reach: How many of its neighbours to look at.
        generator: From `new_generator`.
        selected: Receives the customers. Its length, at least 1, is how many are wanted.

    Returns:
        How many were chosen.
    """
    selected[0] = centre
    count = 1
    for neighbour in data.neighbours[centre, :reach]:
        if count == len(selected):
            break
        if neighbour != DEPOT and random_fraction(generator) < _NEIGHBOUR_CHANCE:
            selected[count] = neighbour
            count += 1
    return count


@subroutine
def select_strings(
    data: RoutingData,
    routes: RouteSet,
    centre: int,
    reach: int,
    longest: float,
    generator: IntArray,
    selected: IntArray,
) -> int:
    """Choose strings of consecutive stops, which start at a customer and at those nearest to it.

    Args:
        data: The network.
        routes: One day's routes. They are not changed.
        centre: A customer, who need not be on a route.
        reach: How many of its neighbours to look at.
        longest: A string's length is drawn uniformly up to this, and rounded up.
        generator: From `new_generator`.
        selected: Receives the stops, each once. Its length is how many are wanted.

    Returns:
        How many were chosen.
    """
    count = 0
    for rank in range(-1, min(reach, data.neighbours.shape[1])):
        if count == len(selected):
            break
        stop = centre if rank < 0 else data.neighbours[centre, rank]
        if not is_routed(routes, stop):
            continue
        length = 1 + int(random_fraction(generator) * longest)
        forwards = random_fraction(generator) < 0.5
        for _ in range(length):
            if stop == DEPOT or count == len(selected):
                break
            if not is_among(selected[:count], stop):
                selected[count] = stop
                count += 1
            stop = routes.visits[stop].next if forwards else routes.visits[stop].previous
    return count


@inlined
def is_among(customers: IntArray, customer: int) -> bool:
    """Whether a customer is in a short list."""
    found = False
    for other in customers:
        found |= other == customer
    return found


@subroutine
def remove_customers(data: RoutingData, routes: RouteSet, customers: IntArray) -> int:
    """Take stops off their routes, except where that would make a route late.

    Those that were taken off move to the front of `customers`. Returns their count.
    """
    count = 0
    for customer in customers:
        if may_remove(data, routes, customer):
            remove(data, routes, customer)
            customers[count] = customer
            count += 1
    return count


@subroutine
def order_customers(
    data: RoutingData,
    customers: IntArray,
    rule: int,
    sizes: FloatArray,
    generator: IntArray,
    keys: FloatArray,
) -> None:
    """Sort customers for insertion. Those who are nearly equal by the rule come in random order.

    Args:
        data: The network.
        customers: The customers, which are sorted in place.
        rule: `AT_RANDOM`, `FARTHEST_FIRST` from the depot, `LARGEST_FIRST` or `MOST_URGENT_FIRST`.
        sizes: (nodes,) What `LARGEST_FIRST` goes by.
        generator: From `new_generator`.
        keys: Scratch space, at least as long as `customers`.
    """
    for index in range(len(customers)):
        customer = customers[index]
        key = _LEAST_WEIGHT + random_fraction(generator)
        if rule == FARTHEST_FIRST:
            key *= data.distances[DEPOT, customer]
        elif rule == LARGEST_FIRST:
            key *= sizes[customer]
        elif rule == MOST_URGENT_FIRST:
            key *= -stop_time(data, customer).latest
        # Insertion sort, the highest key first: the lists are short.
        slot = index
        while slot > 0 and keys[slot - 1] < key:
            keys[slot] = keys[slot - 1]
            customers[slot] = customers[slot - 1]
            slot -= 1
        keys[slot] = key
        customers[slot] = customer


@inlined
def insert_customers(data: RoutingData, routes: RouteSet, customers: IntArray) -> None:
    """Give each customer in turn its cheapest position. One who has none stays off the routes."""
    for customer in customers:
        insert_cheapest(data, routes, customer)
