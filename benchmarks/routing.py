"""The routers beside LKH and PyVRP, on cost and on processor time."""

import csv
import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from irp_agents.evaluation.studies.dsirp_instances import CUSTOMERS
from irp_agents.evaluation.studies.routers import deliveries
from irp_agents.evaluation.studies.study import find_files
from irp_agents.evaluation.tables import Table
from irp_env import Network, read_instance
from irp_env.dynamics.feasibility import check_routes
from irp_env.formats.layouts import read_layout
from irp_env.routing import ExactRouter, make_router, route_length, transport_cost
from irp_env.routing.fast import fast_routes, road_maps, set_road_map, workspace
from irp_env.routing.py_vrp import problem_data
from irp_env.routing.single_tour import distances_between
from irp_env.routing.whole_numbers import WholeProblem
from irp_env.scenarios import dsirp
from irp_env.utils import FloatArray, import_extra, lean_kernel

TOUR_ROUTERS = ("ortools", "lk", "fast")
FLEET_ROUTERS = ("ils", "ortools", "fast", "savings", "pyvrp")


def run(data: Path, quick: bool) -> Iterator[Table]:
    yield policy_tours(data, quick)
    yield tsplib(data, quick)
    yield fleets(data, quick)
    yield growth(quick)


def policy_tours(data: Path, quick: bool) -> Table:
    rows = []
    for size in CUSTOMERS[3:7:3] if quick else CUSTOMERS:
        results = []
        for path in find_files(data, "dsirp/standard", f"dirp-{size}-10-*.dat")[
            : 1 if quick else None
        ]:
            instance = read_instance(path)
            for loads, _ in deliveries(instance)[::2]:
                peer = timed(partial(lkh_length, instance.network, np.flatnonzero(loads) + 1))
                results.append(
                    [peer, *(routed(name, instance.network, loads) for name in TOUR_ROUTERS)]
                )
        rows.append([size, len(results), *_gaps_and_times(results)])
    return Table(
        "Tours of the reorder policy: mean % above LKH, and milliseconds a tour",
        [
            "Customers",
            "Tours",
            *(f"{name} %" for name in TOUR_ROUTERS),
            "LKH ms",
            *(f"{n} ms" for n in TOUR_ROUTERS),
        ],
        rows,
        [
            "Targets: ortools 1%, lk 0.3%, fast 2%. The times are those of Router.route, called from Python."
        ],
    )


def tsplib(data: Path, quick: bool) -> Table:
    rows, gaps = [], []
    with find_files(data, "tsplib", "optima.csv")[0].open() as file:
        optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    for name, optimum in list(optima.items())[: 4 if quick else None]:
        points = vrplib.read_instance(
            find_files(data, "tsplib", f"{name}.tsp")[0], compute_edge_weights=False
        )
        network = _network(points["node_coord"], vehicle_capacity=1e6)
        ours, seconds = routed("lk", network, np.ones(network.customers))
        peer, peer_seconds = timed(
            partial(lkh_length, network, np.arange(1, network.customers + 1))
        )
        gaps.append((100 * (ours / optimum - 1), seconds, 100 * (peer / optimum - 1), peer_seconds))
        proven = proof_seconds = None
        if network.customers < 200:
            proof, proof_seconds = timed(partial(ExactRouter().prove, network))
            proven = proof.optimal and proof.length == optimum
        rows.append([name, *gaps[-1], proven, proof_seconds])
    return Table(
        "TSPLIB: % above the optimum, and seconds",
        ["Instance", "lk %", "lk s", "LKH %", "LKH s", "exact proves it", "exact s"],
        [*rows, ["Mean", *np.mean(gaps, axis=0), None, None]],
        ["Targets: lk 0.5% on average; exact proves each of up to 200 nodes within 120 seconds."],
    )


def fleets(data: Path, quick: bool) -> Table:
    results, seconds = [], 1 if quick else 5
    for path in find_files(data, "augerat", "A-*.vrp")[:: 9 if quick else 1]:
        layout = read_layout(path)
        network = _network(
            layout.coordinates, vehicle_capacity=layout.vehicle_capacity, vehicles=None
        )
        peer = timed(partial(pyvrp_length, network, layout.demand, seconds))
        results.append([peer, *(routed(name, network, layout.demand) for name in FLEET_ROUTERS)])
    costs, times = np.moveaxis(np.array(results), 2, 0)
    gaps = 100 * (costs / costs[:, :1] - 1)
    names = [f"PyVRP, {seconds} s", *FLEET_ROUTERS]
    return Table(
        "Set A with its own demands, rounded distances and any number of vehicles",
        ["Router", "Mean cost", "Mean % above PyVRP", "Worst %", "Milliseconds"],
        list(
            zip(
                names,
                costs.mean(axis=0),
                gaps.mean(axis=0),
                gaps.max(axis=0),
                1e3 * times.mean(axis=0),
                strict=True,
            )
        ),
        ["Targets: ils 1%, ortools 3%, fast 5%."],
    )


def growth(quick: bool) -> Table:
    """The kernel alone, called from compiled code as in a step, with a random half of the customers to visit."""
    times = {}
    for size in (25, 200, 2000) if quick else (25, 50, 100, 200, 500, 1000, 2000):
        tour = dsirp(customers=size, periods=1).network
        fleet = tour.replace(vehicles=None, vehicle_capacity=10)
        times[size] = [_kernel_seconds(network, 200_000 // size) for network in (tour, fleet)]
    rows = [
        [
            size,
            *(1e6 * t for t in now),
            *(_exponent(times[200][i], now[i], size / 200) for i in range(2)),
        ]
        for size, now in times.items()
    ]
    return Table(
        "The fast kernel: microseconds a call, and the exponent of growth from 200 customers",
        ["Customers", "Tour µs", "Fleet µs", "Tour exponent", "Fleet exponent"],
        rows,
        ["Target: an exponent of at most 1.5. In the fleet, a vehicle holds ten stops."],
    )


def lkh_length(network: Network, stops: np.ndarray) -> float:
    if len(stops) < 3:
        return route_length(network, stops.tolist())
    matrix = distances_between(network, stops).astype(int).tolist()
    tour = import_extra("elkai", "benchmarks").DistanceMatrix(matrix).solve_tsp(runs=1)
    return route_length(network, [stops[node - 1] for node in tour[1:-1]])


def pyvrp_length(network: Network, loads: FloatArray, seconds: float) -> float:
    """PyVRP on its own, from no start of ours, with a limit on processor time so that a busy machine does no harm."""
    costs, carried = network.distances.astype(np.int64), np.append(0, loads).astype(np.int64)
    problem = WholeProblem(costs, 0, carried, int(network.vehicle_capacity), 0 * costs, 0 * carried)
    pyvrp, end = import_extra("pyvrp", "pyvrp"), time.process_time() + seconds
    data = problem_data(problem, network.customers)
    return float(pyvrp.solve(data, lambda _: time.process_time() > end, collect_stats=False).cost())


def routed(name: str, network: Network, loads: FloatArray) -> tuple[float, float]:
    """The cost of a new router's checked routes, and its seconds once it is compiled and the network is prepared."""
    few = loads * (np.cumsum(loads > 0) <= 4)
    make_router(name).route(network, few, few)
    routing, seconds = timed(partial(make_router(name).route, network, loads, loads))
    check_routes(network, loads, routing.routes)
    return transport_cost(network, routing.routes), seconds


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return function(), time.process_time() - started


def _network(coordinates: FloatArray, **fleet: Any) -> Network:
    return Network(periods=1, coordinates=coordinates, rounding="nearest", capacity=1, **fleet)


def _gaps_and_times(results: Sequence[Sequence[tuple[float, float]]]) -> list[float]:
    costs, seconds = np.moveaxis(np.array(results), 2, 0)
    return [*(100 * (costs[:, 1:] / costs[:, :1] - 1)).mean(axis=0), *(1e3 * seconds.mean(axis=0))]


def _exponent(before: float, after: float, factor: float) -> float | None:
    return math.log(after / before, factor) if factor > 1 else None


def _kernel_seconds(network: Network, calls: int) -> float:
    size = network.customers
    maps, work, sequence = road_maps(1, size), workspace(size), np.empty(2 * size + 1, np.int32)
    set_road_map(maps, 0, network)
    loads = np.random.default_rng(0).integers(2, size=(calls, size)).astype(float)
    _route_each(maps, 0, loads[:1], work, sequence)
    return timed(partial(_route_each, maps, 0, loads, work, sequence))[1] / calls


@lean_kernel
def _route_each(maps: Any, slot: int, loads: FloatArray, work: Any, sequence: np.ndarray) -> None:
    for call in range(len(loads)):
        fast_routes(maps, slot, loads[call], loads[call], work, sequence)
