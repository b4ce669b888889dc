"""Today's decision, chosen among a few by simulating the days that follow.

The search fixes each day's visits in advance. Where demand varies much, those days will seldom come
as planned, and whether a vehicle goes out tomorrow depends on all customers' stock at once. A
rollout sees that: it follows a decision with a quick policy, through sampled demand.

- `values`: what each customer's stock is worth, if it cannot know when a vehicle will pass.
- `policy`: the quick policy, which makes the tour that gains most by those values.
- `simulation`: that policy's mean cost after each decision, on common scenarios.
- `choice`: where rollouts are of use, the decisions to compare, and the best of them.

Stock is counted in the levels of `inventory.grid`.
"""
