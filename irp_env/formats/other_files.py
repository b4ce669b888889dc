"""Files that are published beside instances, and are easily given in their place."""

import re

from .text import TextFile

_ROUTE = re.compile(r"^[^\S\n]*Route *#? *\d+ *:", re.MULTILINE | re.IGNORECASE)


def refuse_solution(file: TextFile) -> None:
    """Raise an error if the file lists routes, as CVRPLIB's and DIMACS's solutions do."""
    route = _ROUTE.search(file.text)
    if route:
        raise file.error(
            file.text.count("\n", 0, route.start()) + 1,
            "this is a solution, for it lists routes. Give the instance that it solves.",
        )
