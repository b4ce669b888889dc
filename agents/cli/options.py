"""The options that several commands share."""

from typing import Annotated

from typer import Option

Jobs = Annotated[int, Option(help="Processes to run in, or -1 for one on each core.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
