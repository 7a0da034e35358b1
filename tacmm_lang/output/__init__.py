"""Results as terminal tables, JSON, files and pages."""
