"""Finds mail messages in mailboxes and folders, and reads their headers. Nothing here loads numerics."""
