"""Solves the rings that products alone cannot: those that are tied, nearly tied, without a cycle, or slow to mix.

It works on the graph of states, with exact weights and with τ as a symbol. `route` runs the steps:

1. `lift` makes the ring one `graph`, and `merge` joins its interchangeable states.
2. `leaders` finds the classes with the largest root.
3. If they tie, or there is no cycle, `levels` goes on to the next power of τ, with `frame` and `orders`.
4. `paths` works out every score from those of the leaders.

Steps 2 and 4 solve one class at a time. `blocks` chooses between `digits` for a small class and `doubles` for a large
one, which builds on `rough` and `scaling`. `arithmetic` sets the precision and counts the work.

state       One node in one ranking. A `G` adds a *jump state*, which keeps it sparse. The *source* is the start.
edge        An entry of a matrix. It leads from its *row* to the *column* that the row gains from.
kind        An edge's place in the table of distinct weights.
order       The power of τ in an edge's weight.
counted     Said of a state whose equation has the root in it. A jump state is not counted: passing it takes no step.
class       A strongly connected set of states. Its number is its *label*. Cut out as a graph, it is a *block*.
root, μ     The factor by which a class multiplies its score in one step. The ring's eigenvalue is μ^k.
leader      A class with the largest root.
group       States that were merged into one.
family      Classes that the merge proves to have the same root.
frame       The problem at one power of τ, with the way back to the ring's states.
level       A frame and its leaders.
contract    To replace each leader by one state, its *head*.
potential   The power of τ that is taken out of a state's score, so that the leading cycles have order 0.
held state  The state whose score is fixed, so that every other score is a sum over the paths to it.
noise       The share of itself by which a weight may be off, once it has been computed from rounded numbers.
effort      The work that is left, counted in about microseconds.
"""
