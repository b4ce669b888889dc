"""One period of the simulation, compiled, for one lane or many. A lane is one running episode."""
