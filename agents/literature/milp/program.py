"""A mixed-integer linear program, built from arrays."""

import math

import numpy as np
from numpy.typing import ArrayLike

from irp_env.utils import IntArray, Records

_COLUMN = np.dtype([("lower", "f8"), ("upper", "f8"), ("cost", "f8"), ("integer", "?")])
_ROW = np.dtype([("lower", "f8"), ("upper", "f8")])
_ENTRY = np.dtype([("row", "i8"), ("column", "i8"), ("factor", "f8")])


class MixedIntegerProgram:
    """A program to minimise.

    Variables and rows are known by arrays of their numbers, which broadcast against each other. A
    constraint is made in two steps: first its row, with the right-hand side, and then its terms.

        x = program.variables(upper=[4, 4], cost=[-1, -2])
        row = program.at_most(5)
        program.add(row, x)  # x[0] + x[1] <= 5

    Attributes:
        constant: The constant term of the objective.
    """

    def __init__(self) -> None:
        self.constant = 0.0
        self._columns = _RecordList(_COLUMN)
        self._rows = _RecordList(_ROW)
        self._entries = _RecordList(_ENTRY)

    def variables(
        self, upper: ArrayLike, *, cost: ArrayLike = 0.0, integer: bool = False
    ) -> IntArray:
        """New variables from 0 to `upper`, in the shape that the arguments broadcast to."""
        return self._columns.append(lower=0.0, upper=upper, cost=cost, integer=integer)

    def at_most(self, limit: ArrayLike) -> IntArray:
        """New rows, in the shape of `limit`, whose terms sum to no more than it."""
        return self._rows.append(lower=-math.inf, upper=limit)

    def equal_to(self, value: ArrayLike) -> IntArray:
        """New rows, in the shape of `value`, whose terms sum to it."""
        return self._rows.append(lower=value, upper=value)

    def sums_to(self, totals: IntArray) -> IntArray:
        """A new row for each of the variables `totals`, whose further terms sum to it."""
        rows = self.equal_to(np.zeros(totals.shape))
        self.add(rows, totals, -1.0)
        return rows

    def add(self, rows: ArrayLike, variables: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add `factor` times each variable to its row."""
        self._entries.append(row=rows, column=variables, factor=factor)

    def link(self, amounts: IntArray, switches: IntArray, limit: ArrayLike) -> None:
        """Keep each of the variables `amounts` at most `limit` times its switch."""
        rows = self.at_most(np.zeros(amounts.shape))
        self.add(rows, amounts)
        self.add(rows, switches, -np.asarray(limit))

    def fix(self, variables: IntArray, values: ArrayLike) -> None:
        """Give variables their values."""
        self.columns["lower"][variables] = values
        self.columns["upper"][variables] = values

    def relax(self, variables: IntArray) -> None:
        """Let integer variables take fractions."""
        self.columns["integer"][variables] = False

    @property
    def columns(self) -> Records:
        """Each variable's `lower` and `upper` bound, its `cost`, and whether it is `integer`."""
        return self._columns.array()

    @property
    def rows(self) -> Records:
        """Each row's `lower` and `upper` bound."""
        return self._rows.array()

    @property
    def entries(self) -> Records:
        """Each term's `row`, `column` and `factor`. Those at the same place add up."""
        return self._entries.array()

    @property
    def size(self) -> int:
        """The number of variables and rows together."""
        return self._columns.length + self._rows.length


class _RecordList:
    """A structured array that grows by blocks."""

    def __init__(self, dtype: np.dtype) -> None:
        self.length = 0
        self._dtype = dtype
        self._blocks: list[Records] = []

    def append(self, **fields: ArrayLike) -> IntArray:
        """Add a record for each element that the fields broadcast to. Returns their numbers."""
        shape = np.broadcast_shapes(*map(np.shape, fields.values()))
        block = np.empty(shape, self._dtype)
        for name, values in fields.items():
            block[name] = values
        numbers = np.arange(self.length, self.length + block.size).reshape(shape)
        self._blocks.append(block.ravel())
        self.length += block.size
        return numbers

    def array(self) -> Records:
        """All the records. Changes to the array are kept."""
        if len(self._blocks) > 1:
            self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0]
