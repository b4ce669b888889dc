"""Speed, memory and quality, each beside a peer that is measured in the same run. Run `python -m benchmarks`."""
