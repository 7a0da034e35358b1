"""What a log of messages needs beyond a list of edges: several recipients, addresses, times, and many files."""
