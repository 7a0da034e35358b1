"""Computes plans: layers, values for nodes and edges, solved rings, and trials on altered data."""
