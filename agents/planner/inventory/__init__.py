"""The inventory half of the planner: what stock is worth, and how much to bring.

Before the search, it prices each customer's stock:

- `limits`: what must be delivered, and what the depot and the vehicles can bring.
- `transport`: rough prices for deliveries that have no route yet.
- `economics`: every model's cost terms, as marginal costs at each customer.
- `grid`: a stochastic dynamic program over each customer's stock levels.
- `gaps`: the cost of stock from one visit to the next, which is all that the search sees of it.
  `known_gaps` and `uncertain_gaps` work it out.

After the search, it sets the exact quantities for the routes:

- `flows`: under known demand, by a minimum-cost flow.
- `loading`: under uncertain demand, by marginal allocation.
- `filling`: under the order-up-to rule, where the only choice is which stores to fill.

Arrays over customers leave out the depot, so the customer numbered `c` on a route has the `index`
`c - 1`. Day 0 is the period to decide.
"""
