"""Program to Scenario: names, validation and the canonical form of rings."""
