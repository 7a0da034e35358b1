"""Scenario to Results: the Session that every front end drives."""
