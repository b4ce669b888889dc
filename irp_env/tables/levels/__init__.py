"""Demand from readings of the stock level, which is what tank and vending businesses have.

Between two readings, a site sold the first level, plus any deliveries, less the second. That is its
demand unless it ran empty, when demand is only known to be at least so much, or was refilled by an
unknown amount. Those intervals are estimated from the others, as censored observations.

- `events` reads the tables of readings and deliveries, with the help of `columns` and `moments`.
- `history` sorts the events into a `logs.SiteLog` for each site, and makes an instance's periods.
- `estimation` finds the demand. `gauges` learns how far to trust the readings, `intervals` says
  what each two show, and `clock` places them in the day. Then it fits a `pattern` of days and each
  site's `timelines`, with a `censoring` distribution, in turn.
- `findings` tells the user what was assumed.
"""
