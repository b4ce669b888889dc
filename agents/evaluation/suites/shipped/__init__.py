"""The baselines of each suite, as `irp baselines` wrote them."""
