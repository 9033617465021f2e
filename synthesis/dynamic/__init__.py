"""The dynamic program that gives every value, between proven bounds.

Read it in this order:

- `task`: every question as the most total reward until a stop, and a specification as a `Demand`
  on such a task.
- `choices`: who chooses in each state, and among which distributions over the actions.
- `checker`: the way in. It narrows the bounds until they give a value or decide a demand.
- `bellman`: one task's solver. It tries *sweeps*, passes of value iteration over all states, which
  `gauss_seidel`, `layers` and `packed` arrange for each kind of model, and `kernels` computes.
- `direct`: what takes over when sweeps do not settle. `written_out` makes the model explicit,
  `reduction` removes what its `graph` decides, and `policy_iteration` solves the rest, by `linear`
  in floats or by `elimination` in the longer numbers of `arithmetic`.
- `deadline` and `together`: one deadline without a memory, and several specifications at once.

A *backup* computes one state's value from its successors'. A bound's `side` is +1 for an upper
bound and -1 for a lower one. An *end component* is a set of states that a strategy can stay in for
ever.

The checker takes these steps until the bounds agree to 1e-6 and the threshold lies outside them.

1. Sweeps, for chains that mix quickly and for rooms too large to write out. A room of over 30
   million transitions has only these, so a threshold at the edge, a value below about 1e-6 or a
   best case with slip may stay open there. A model of up to 64 states skips them.
2. The graph, which decides a probability of exactly 0 or 1 and a cost of exactly 0. So a chance of
   1e-400 still violates `P<=0`.
3. Policy iteration in doubles and then long doubles, up to about 1e10 expected steps (1e7 on a
   machine with no long doubles).
4. Decimals of 40 to 3,000 digits, within a million transitions and 5e7 multiplications.
5. Fractions, within 50,000 transitions, to see whether the value equals the threshold. They take
   each number as written, so 0.1 + 0.2 is 0.3. Any other tie is undecided.

The bounds include the rounding of the model's own probabilities. A value is a ratio of sums of
products with one from each state, so its relative error is at most twice the states times theirs.
A model too slow for floats and too well connected to eliminate gets bounds that are wide, but true.
"""
