"""A grid's header, and its cells read as names, numbers, dates and times."""
