"""The design of today's policies: the network sets prices, and the rest is computed.

What is hard about a day is what comes after it. So the network only says what later visits will
cost and what stock will be worth. Given those prices, today's best decision is easy to compute.
Greif et al. (2024) likewise have a network give prizes, and a route search collect them.

`deciding` takes these steps:

1. `situation` gathers the stores, the fleet, the costs and a forecast, and `sites` the geometry.
   They come from states or, through `observed`, from observations.
2. `outlook` tabulates each customer's expected shortage, by delivery and by days to the next.
3. `inputs` describes that to `network`, whose outputs `prices` turns into money.
4. `valuation` gives the gain of each possible delivery at those prices.
5. `decoding` collects the gains with a prize-collecting tour, and `loading` shares out the space.
"""
