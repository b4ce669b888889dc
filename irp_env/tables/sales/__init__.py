"""The table of demand: from its cells to dated records, and from those to each period's demand.

`records.read_records` reads the cells. `layout` finds them, in one of the table's shapes, with the
help of `pivots`, `sheets` and `quantity_column`. `kinds`, `unknown_sites`, `stray_dates` and
`repeats` each look for one way in which the rows are not simply the sales, and `mistaken` for
records that are no sales at all.

`periods` adds the records up, and `gaps` says what the periods without sales mean, for which
`stoppages` finds shutdowns and late openings. `choices` holds the options that settle each doubt.
"""
