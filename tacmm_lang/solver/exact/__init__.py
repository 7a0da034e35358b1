"""Solves the rings that products alone cannot: those that are tied, nearly tied, without a cycle, or slow to mix.

It works on the graph of states, with exact weights and with τ as a symbol. docs/mathematics.md has the method, the
module for each of its steps, and a glossary of the words used here.
"""
