"""The four experiments of the paper's section 4. Each module of that name has a `STUDY`."""

NAMES = ("methods", "configurations", "convergence", "cost")
