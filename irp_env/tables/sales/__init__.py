"""The table of demand: from its cells to dated records, and from those to each period's demand."""
