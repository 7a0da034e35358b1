"""Ready-made centralities, and ways to compare rankings and layers.

`catalog` declares the measures and `running` computes them. Importing this package loads no numerics.
"""
