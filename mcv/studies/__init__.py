"""Generated instances and experiments over many solves."""
