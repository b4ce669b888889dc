"""Pictures of an episode. Only this package imports matplotlib."""
