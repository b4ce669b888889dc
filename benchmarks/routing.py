"""The routers beside LKH and PyVRP, on cost and on processor time."""

import csv
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from irp_agents.evaluation.reporting import Cell, Table
from irp_agents.studies.dsirp_instances import CUSTOMERS
from irp_agents.studies.routers import deliveries
from irp_agents.studies.study import find_files
from irp_env import Network, read_instance
from irp_env.dynamics.feasibility import check_routes
from irp_env.formats.layouts import read_layout
from irp_env.routing import ExactRouter, make_router, route_length, transport_cost
from irp_env.routing.fast import (
    RoadMaps,
    Workspace,
    fast_routes,
    road_maps,
    set_road_map,
    workspace,
)
from irp_env.routing.py_vrp import problem_data
from irp_env.routing.single_tour import distances_between
from irp_env.routing.whole_numbers import WholeProblem
from irp_env.scenarios import dsirp
from irp_env.utils import FloatArray, IntArray, import_extra, lean_kernel

TOUR_ROUTERS = ("ortools", "lk", "fast")
FLEET_ROUTERS = ("ils", "ortools", "fast", "savings", "pyvrp")

_MOST_PROVEN = 200  # nodes
_REFERENCE_SIZE = 200  # customers, from which growth is measured
_CUSTOMERS_TIMED = 200_000  # calls × customers, for each size
_WARM_UP_STOPS = 4


def run(data: Path, quick: bool) -> Iterator[Table]:
    """Each table in turn. `data` is the folder of the benchmark files."""
    yield policy_tours(data, quick)
    yield tsplib(data, quick)
    yield fleets(data, quick)
    yield growth(quick)


def policy_tours(data: Path, quick: bool) -> Table:
    """The tours that the reorder policy needs on the standard files, beside LKH's."""
    rows: list[list[Cell]] = []
    for size in (25, 100) if quick else CUSTOMERS:
        paths = find_files(data, "dsirp/standard", f"dirp-{size}-10-*.dat")
        results = []
        for path in paths[:1] if quick else paths:
            instance = read_instance(path)
            for loads, _ in deliveries(instance)[::2]:
                peer = timed(partial(lkh_length, instance.network, np.flatnonzero(loads) + 1))
                ours = [routed(name, instance.network, loads) for name in TOUR_ROUTERS]
                results.append([peer, *ours])
        costs, seconds = np.moveaxis(np.array(results), 2, 0)
        gaps = _percent_above(costs[:, 1:], costs[:, :1])
        rows.append([size, len(results), *gaps.mean(axis=0), *(1e3 * seconds.mean(axis=0))])
    gap_columns = [f"{name} %" for name in TOUR_ROUTERS]
    time_columns = [f"{name} ms" for name in ("LKH", *TOUR_ROUTERS)]
    return Table(
        "Tours of the reorder policy: mean % above LKH, and milliseconds a tour",
        ["Customers", "Tours", *gap_columns, *time_columns],
        rows,
        [
            "Targets: ortools 1%, lk 0.3%, fast 2%. "
            "The times are those of Router.route, called from Python."
        ],
    )


def tsplib(data: Path, quick: bool) -> Table:
    """`lk` and LKH against TSPLIB's optima, and whether `exact` proves them."""
    with find_files(data, "tsplib", "optima.csv")[0].open() as file:
        optima = [(row["instance"], float(row["optimum"])) for row in csv.DictReader(file)]
    rows: list[list[Cell]] = []
    heuristics = []
    for name, optimum in optima[:4] if quick else optima:
        path = find_files(data, "tsplib", f"{name}.tsp")[0]
        points = vrplib.read_instance(path, compute_edge_weights=False)["node_coord"]
        network = _network(points, vehicle_capacity=1e6)
        ours, seconds = routed("lk", network, np.ones(network.customers))
        peer, peer_seconds = timed(partial(lkh_length, network, np.arange(1, len(points))))
        heuristics.append(
            [_percent_above(ours, optimum), seconds, _percent_above(peer, optimum), peer_seconds]
        )
        proven = proof_seconds = None
        if len(points) <= _MOST_PROVEN:
            proof, proof_seconds = timed(partial(ExactRouter().prove, network))
            proven = proof.optimal and proof.length == optimum
        rows.append([name, *heuristics[-1], proven, proof_seconds])
    rows.append(["Mean", *np.mean(heuristics, axis=0), None, None])
    return Table(
        "TSPLIB: % above the optimum, and seconds",
        ["Instance", "lk %", "lk s", "LKH %", "LKH s", "exact proves it", "exact s"],
        rows,
        ["Targets: lk 0.5% on average; exact proves each of up to 200 nodes within 120 seconds."],
    )


def fleets(data: Path, quick: bool) -> Table:
    """The routers for fleets on Augerat's set A, beside PyVRP on its own."""
    peer_seconds = 1 if quick else 5
    paths = find_files(data, "augerat", "A-*.vrp")
    results = []
    for path in paths[::9] if quick else paths:
        layout = read_layout(path)
        capacity = layout.vehicle_capacity
        network = _network(layout.coordinates, vehicle_capacity=capacity, vehicles=None)
        peer = timed(partial(pyvrp_length, network, layout.demand, peer_seconds))
        results.append([peer, *(routed(name, network, layout.demand) for name in FLEET_ROUTERS)])
    costs, seconds = np.moveaxis(np.array(results), 2, 0)
    gaps = _percent_above(costs, costs[:, :1])
    columns = {
        "Router": [f"PyVRP, {peer_seconds} s", *FLEET_ROUTERS],
        "Mean cost": costs.mean(axis=0),
        "Mean % above PyVRP": gaps.mean(axis=0),
        "Worst %": gaps.max(axis=0),
        "Milliseconds": 1e3 * seconds.mean(axis=0),
    }
    return Table(
        "Set A with its own demands, rounded distances and any number of vehicles",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        ["Targets: ils 1%, ortools 3%, fast 5%."],
    )


def growth(quick: bool) -> Table:
    """`fast_routes` called from compiled code, as in a step, for a random half of the customers."""
    seconds = {}
    for size in (25, 200, 2000) if quick else (25, 50, 100, 200, 500, 1000, 2000):
        tour = dsirp(customers=size, periods=1).network
        fleet = tour.replace(vehicles=None, vehicle_capacity=10)
        seconds[size] = np.array([_kernel_seconds(tour), _kernel_seconds(fleet)])
    rows: list[list[Cell]] = []
    for size, taken in seconds.items():
        exponents = [None, None]
        if size > _REFERENCE_SIZE:
            slowdown = taken / seconds[_REFERENCE_SIZE]
            exponents = list(np.log(slowdown) / math.log(size / _REFERENCE_SIZE))
        rows.append([size, *(1e6 * taken), *exponents])
    return Table(
        "The fast kernel: microseconds a call, and the exponent of growth from 200 customers",
        ["Customers", "Tour µs", "Fleet µs", "Tour exponent", "Fleet exponent"],
        rows,
        ["Target: an exponent of at most 1.5. In the fleet, a vehicle holds ten stops."],
    )


def lkh_length(network: Network, stops: IntArray) -> float:
    """The length of LKH's tour of some stops, on whole distances."""
    if len(stops) < 3:
        return route_length(network, stops.tolist())
    matrix = distances_between(network.distances, stops).astype(int).tolist()
    tour = import_extra("elkai", "benchmarks").DistanceMatrix(matrix).solve_tsp(runs=1)
    return route_length(network, [stops[node - 1] for node in tour[1:-1]])


def pyvrp_length(network: Network, loads: FloatArray, seconds: float) -> float:
    """The length of PyVRP's routes, from no start of ours.

    Its limit is on processor time, so that a busy machine does it no harm.
    """
    pyvrp = import_extra("pyvrp", "pyvrp")
    nodes = network.customers + 1
    problem = WholeProblem(
        costs=network.distances.astype(np.int64),
        vehicle_cost=0,
        loads=np.append(0, loads).astype(np.int64),
        capacity=int(network.vehicle_capacity),
        durations=np.zeros((nodes, nodes), np.int64),
        due=np.zeros(nodes, np.int64),
    )
    end = time.process_time() + seconds
    data = problem_data(problem, network.customers)
    return float(pyvrp.solve(data, lambda _: time.process_time() > end, collect_stats=False).cost())


def routed(name: str, network: Network, loads: FloatArray) -> tuple[float, float]:
    """The cost of a new router's checked routes, and its seconds once all is compiled."""
    few = np.where(np.cumsum(loads > 0) <= _WARM_UP_STOPS, loads, 0.0)
    make_router(name).route(network, few, few)
    routing, seconds = timed(partial(make_router(name).route, network, loads, loads))
    check_routes(network, loads, routing.routes)
    return transport_cost(network, routing.routes), seconds


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    """A function's result, and its processor time in seconds."""
    started = time.process_time()
    return function(), time.process_time() - started


def _network(coordinates: FloatArray, **fleet: Any) -> Network:
    """A network of one period, with distances rounded as in TSPLIB."""
    return Network(periods=1, coordinates=coordinates, rounding="nearest", capacity=1, **fleet)


def _percent_above(costs: Any, reference: Any) -> Any:
    """The gap of one cost, or of an array of them."""
    return 100 * (costs / reference - 1)


def _kernel_seconds(network: Network) -> float:
    """The mean time of a call of `fast_routes`."""
    size = network.customers
    maps = road_maps(1, size)
    set_road_map(maps, 0, network)
    work = workspace(size)
    sequence = np.empty(2 * size + 1, np.int32)
    loads = np.random.default_rng(0).integers(2, size=(_CUSTOMERS_TIMED // size, size))
    loads = loads.astype(float)
    _route_each(maps, 0, loads[:1], work, sequence)
    return timed(partial(_route_each, maps, 0, loads, work, sequence))[1] / len(loads)


@lean_kernel
def _route_each(
    maps: RoadMaps, slot: int, loads: FloatArray, work: Workspace, sequence: Any
) -> None:
    """Route each row of `loads`."""
    for call in range(len(loads)):
        fast_routes(maps, slot, loads[call], loads[call], work, sequence)
