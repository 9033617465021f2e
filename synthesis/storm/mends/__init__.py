"""Every mend to the way Storm reads a model. This runs in the worker process.

Storm never sees a PRISM or JANI file as it was written. `prism` and `jani` read it into typed
expressions, hand Storm a model that `rewording` has made safe for it, and correct what comes back.

As in PRISM, these are read: the model's type anywhere, or as `probabilistic` or `nondeterministic`;
constants and renamed modules in any order; `prob` and `rate`; formulas in constants and ranges; and
a range of one value. The second of several rewards without a name is also called `reward2`.

A probability or a reward may differ from PRISM's by rounding. Decimals that are only added,
subtracted and multiplied are taken exactly, so `1-0.7-0.3` is no transition, and a difference that
rounding leaves below 0 by less than 1e-12 is 0.

These are refused:

- Renaming a formula, as in `module b = a [f=g]`, since PRISM expands formulas before it renames.
- A `system ... endsystem` block that does more than join all modules with `||`.
- Variables named by Storm's keywords, such as `ma`, `smg` or `floor`.
- A condition on initial states that goes beyond `+`, `-`, `*`, `min` and `max` of whole numbers, if
  that part ranges over more than a million combinations of values or holds in over 5,000.
- A JANI automaton with variables of its own that occurs twice in the system.
- Two cases that have a value in PRISM, but that Storm cannot be trusted with: dividing by a double
  that is 0 and may be −0, such as `1/(x*0.5)` where x ranges below 0; and 1 to an infinite power.
"""
