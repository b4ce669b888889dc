"""`python -m irp_agents` is the `irp` command."""

from .cli import main

main()
