"""What a comparison on a suite adds: gaps to the shipped baselines, and to the exact optimum."""
