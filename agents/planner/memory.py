from typing import NamedTuple, Any
class Result(NamedTuple):
    draft: Any
    problem: Any
    forecast: Any
    penalty: float
    stock: Any = None
