"""The order-up-to instances of Greif, Bouvier, Flath, Parmentier, Rohmer and Vidal (2024).

A file is a JSON object. These of its keys are read, and all but the first two list the customers:

    nb_cst, vehicle_capacity, x, y, max_inventory, holding_cost, mean_demand,
    demand_hist, demand_test

The last two have a row of periods for each customer. A file states no depot, shortage cost or
opening stock, so these follow the paper.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FieldError, InputError
from ..instance import Instance
from ..utils import FloatArray, amounts, as_floats, count, number
from .json_text import line_of, load_json
from .text import TextFile

PENALTY = 200.0
"""The lower of the paper's two shortage costs, as a multiple of the holding cost."""

PERIODS = 10

_OWN_KEY = re.compile(r'"(nb_cst|max_inventory|demand_hist|demand_test)"\s*:')
_KEY_OF_FIELD = {"coordinates": "x", "capacity": "max_inventory", "initial_stock": "mean_demand"}
_PEAKS = 2


def is_greif(file: TextFile) -> bool:
    """Tell whether a JSON file is meant to be in this format, even if it is damaged."""
    return bool(_OWN_KEY.search(file.text))


def parse_greif(file: TextFile, penalty: float = PENALTY, periods: int = PERIODS) -> Instance:
    """Read an instance with its history, and the first `periods` of its test demand to replay."""
    content = _content(file)
    try:
        if "nb_features" in content and _number(content, "nb_features"):
            message = "its demand depends on features, which agents cannot see. Use a file of none."
            raise FieldError(message, "nb_features")
        customers = _customers(content)
        demand = _rows(content, "demand_test", customers)
        if len(demand) < periods:
            message = f"demand_test has {len(demand)} periods, not {periods}. Ask for fewer."
            raise FieldError(message, "demand_test")
        x, y = (_column(content, key, customers) for key in "xy")
        return order_up_to_instance(
            name=file.stem,
            periods=periods,
            sites=np.column_stack([x, y]),
            capacity=_column(content, "max_inventory", customers),
            mean=_mean_demand(file, content, customers),
            holding_cost=_column(content, "holding_cost", customers),
            penalty=penalty,
            vehicle_capacity=_number(content, "vehicle_capacity"),
            history=_rows(content, "demand_hist", customers),
            demand=demand[:periods],
        )
    except FieldError as error:
        key = _KEY_OF_FIELD.get(error.field, error.field)
        raise file.error(line_of(file, f'"{key}"'), str(error)) from None


def order_up_to_instance(
    *,
    sites: FloatArray,
    capacity: FloatArray,
    mean: FloatArray,
    holding_cost: FloatArray,
    penalty: float,
    **others: Any,
) -> Instance:
    """The paper's model, for customers at (customers, 2) `sites` with this `mean` demand."""
    return Instance(
        coordinates=np.vstack([(0, 0), sites]),
        capacity=capacity,
        initial_stock=capacity - mean,
        holding_cost=holding_cost,
        shortage_cost=penalty * holding_cost,
        divisible=True,
        delivery_rule="order-up-to",
        **others,
    )


def _content(file: TextFile) -> dict[str, Any]:
    """The file's object."""
    content = load_json(file) if file.lines[0].words[0].startswith("{") else None
    if not isinstance(content, dict) or not is_greif(file):
        message = "this is no instance of Greif et al. Give one of their JSON files, as published."
        raise file.error(1, message)
    return content


def _value(content: dict[str, Any], key: str) -> Any:
    """The value of a key that must be there."""
    if content.get(key) is None:
        raise FieldError(f'the key "{key}" has no value. The file may be damaged.', key)
    return content[key]


def _number(content: dict[str, Any], key: str) -> float:
    """One number from 0, which like those in the lists may be written as text."""
    return number(key, as_floats(key, _value(content, key)).tolist())


def _customers(content: dict[str, Any]) -> int:
    """The number of customers, which may be written with a decimal point."""
    customers = _number(content, "nb_cst")
    return count("nb_cst", int(customers) if customers.is_integer() else customers)


def _column(content: dict[str, Any], key: str, customers: int) -> FloatArray:
    """(customers,) A list with a number for each customer."""
    values = as_floats(key, _value(content, key))
    if values.shape != (customers,):
        message = (
            f"{key} has shape {values.shape}. Give a number for each of {customers} customers."
        )
        raise FieldError(message, key)
    return values


def _rows(content: dict[str, Any], key: str, customers: int) -> FloatArray:
    """(periods, customers) A table that the file gives with a row for each customer."""
    values = as_floats(key, _value(content, key))
    if values.ndim != 2 or len(values) != customers:
        message = f"{key} has shape {values.shape}. Give a row for each of {customers} customers."
        raise FieldError(message, key)
    return amounts(key, values.T)


def _mean_demand(file: TextFile, content: dict[str, Any], customers: int) -> FloatArray:
    """(customers,) The mean that sets the opening stock. Of two peaks, that of their means."""
    if "mean_demand" not in content:
        return _mean_of_twin(file, content, customers)
    means = as_floats("mean_demand", content["mean_demand"])
    if means.shape == (customers, _PEAKS):
        return amounts("mean_demand", means.T).mean(axis=0)
    return amounts("mean_demand", _column(content, "mean_demand", customers))


def _mean_of_twin(file: TextFile, content: dict[str, Any], customers: int) -> FloatArray:
    """A uniform file states no mean, but shares its network with the normal file of its id."""
    identifier = str(content.get("idx", file.stem))
    if not identifier.startswith("uniform"):
        raise FieldError('the key "mean_demand" is missing. The file may be damaged.', "idx")
    path = Path(file.path).parent / Path(f"normal{identifier.removeprefix('uniform')}.json").name
    if not path.is_file():
        raise InputError(
            f"{file.path} states no mean demand, which sets the opening stock. It is taken from "
            f"{path.name}, so put that file in the same folder."
        )
    twin = parse_greif(TextFile(path), periods=1) if _states_mean(path) else None
    capacity = _column(content, "max_inventory", customers)
    if twin is None or not np.array_equal(twin.capacity, capacity):
        raise InputError(
            f"{path} should state the mean demand of the same stores as {file.path}, and does not. "
            "Restore the published files."
        )
    return twin.capacity - twin.initial_stock


def _states_mean(path: Path) -> bool:
    """Whether a file can be read without looking for a twin of its own."""
    return "mean_demand" in _content(TextFile(path))
