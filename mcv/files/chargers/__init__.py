"""A register or another list of chargers to stations."""
