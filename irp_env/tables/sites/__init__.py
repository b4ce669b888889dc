"""The table of sites.

`table` finds its columns, and `rows` its depot and customers. `places` reads where the sites are,
`stores` what they hold and at what cost, `hours` when they take deliveries, and `entry` which
vehicles may come.
"""
