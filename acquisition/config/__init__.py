"""Plan and station files: reading them, and checking one against the other."""
