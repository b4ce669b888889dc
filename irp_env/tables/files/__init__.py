"""From CSV files, workbooks and data frames to grids of values."""
