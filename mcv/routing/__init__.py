"""Route evaluation: the one place that knows how time and charge evolve along a route."""
