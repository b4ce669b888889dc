"""The result of repeating a paper's experiments, and the search for their data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from irp_env import InputError
from irp_env.sources import natural_order
from irp_env.utils import PathLike

from ..evaluation.reporting import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Study:
    """The outcome of repeating a paper's experiments.

    Attributes:
        title: The paper's authors and year, or the study's subject.
        tables: Our figures, beside the paper's where it gives any.
        notes: What holds for all the tables.
        figures: From a file's stem to a function that draws on the axes that it is given.
    """

    title: str
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    figures: Mapping[str, Callable[["Axes"], object]] = field(default_factory=dict)

    def print(self) -> None:
        """Print the title, the notes and the tables to standard output."""
        console = Console(highlight=False)
        console.print(Text(self.title, style="bold underline"))
        for note in self.notes:
            console.print(Text(note))
        console.print()
        for table in self.tables:
            table.print(console)

    def save_figures(self, folder: PathLike) -> list[Path]:
        """Draw each figure as a PNG file.

        Args:
            folder: A folder that exists.

        Returns:
            The files.

        Raises:
            InputError: A file cannot be written.
        """
        from irp_env.pictures import new_figure, save_figure  # Matplotlib takes long to import

        paths = [Path(folder) / f"{name}.png" for name in self.figures]
        for path, draw in zip(paths, self.figures.values(), strict=True):
            figure = new_figure(8, 6)
            draw(figure.subplots())
            save_figure(figure, path)
        return paths


def find_files(data: PathLike, folder: str, pattern: str) -> list[Path]:
    """The files that match `pattern`, in natural order.

    `data` may be `folder` itself or lie above it. For the folder dsirp/standard, the places to look
    are data/dsirp/standard, data/standard and data.
    """
    parts = Path(folder).parts
    for start in range(len(parts) + 1):
        place = Path(data, *parts[start:])
        files = sorted(place.glob(pattern), key=natural_order)
        if files:
            return files
    raise InputError(
        f"There is no file like {pattern} in {data} or in {Path(data, folder)}. Check the folder."
    )
