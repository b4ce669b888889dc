"""`StopByStop`, and the parts from which it is made.

A stop is allowed only if the day can still be finished after it. The proof is a *witness*: a
sequence of moves that makes every visit that is still needed, and ends at the depot.

| File | What it holds |
|---|---|
| `wrapper` | The Gymnasium wrapper. |
| `space`, `features`, `refusals` | Its actions, its observations, and why an action is masked. |
| `builder` | One day's plan, as far as the policy has built it. |
| `required_visits` | Which of the required visits can wait for a later day. |
| `witnesses` | A day's first witness. |
| `masks` | The stops that have a witness. |
| `repair`, `backtracking` | The two ways to a witness: from the last one, or by trying all moves. |
| `moves` | One move of a vehicle, which `routing.search.segments` judges. |
"""
