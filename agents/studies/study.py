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
    title: str
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    figures: Mapping[str, Callable[["Axes"], object]] = field(default_factory=dict)
    """From a file's stem to a function that draws on an `ax`."""

    def print(self) -> None:
        console = Console(highlight=False)
        console.print(Text(self.title, style="bold underline"))
        for note in self.notes:
            console.print(Text(note))
        console.print()
        for table in self.tables:
            table.print(console)

    def save_figures(self, folder: PathLike) -> list[Path]:
        """Draw each figure as a PNG file in `folder`, which must exist."""
        from irp_env.pictures import new_figure, save_figure

        paths = [Path(folder) / f"{name}.png" for name in self.figures]
        for path, draw in zip(paths, self.figures.values(), strict=True):
            figure = new_figure(8, 6)
            draw(figure.subplots())
            save_figure(figure, path)
        return paths


def find_files(data: PathLike, folder: str, pattern: str) -> list[Path]:
    """The files that match `pattern`, in natural order, whether `data` is `folder` itself or lies above it.

    For the folder dsirp/standard, it looks in data/dsirp/standard, data/standard and data.
    """
    parts = Path(folder).parts
    for start in range(len(parts) + 1):
        if files := sorted(Path(data, *parts[start:]).glob(pattern), key=natural_order):
            return files
    raise InputError(
        f"There is no file like {pattern} in {data} or in {Path(data, folder)}. Check the folder."
    )
