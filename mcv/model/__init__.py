"""What a day and a plan are, their limits, and the independent check."""
