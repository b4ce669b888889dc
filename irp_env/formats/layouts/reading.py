"""Reading a layout from a file in either format."""

from ...utils import PathLike
from ..other_files import refuse_solution
from ..text import TextFile
from .cvrplib import parse_cvrplib
from .layout import Layout
from .solomon import is_solomon, parse_solomon
from .tsplib import is_tsplib


def read_layout(path: PathLike) -> Layout:
    """Read the sites and demands of a CVRPLIB or Solomon file.

    Args:
        path: The file, whose format is recognised from its content.

    Returns:
        The layout. Its `unused` names whatever else the file says about the problem.

    Raises:
        InputError: If the file is damaged, is in another format, or has data that would be
            misread, such as pick-ups.
    """
    file = TextFile(path)
    if is_tsplib(file):
        return parse_cvrplib(file)
    if is_solomon(file):
        return parse_solomon(file)
    refuse_solution(file)
    raise file.error(
        file.lines[0].number, "this is neither a CVRPLIB nor a Solomon file. Give one of those."
    )
