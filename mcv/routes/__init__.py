"""How time and charge evolve along one route: labels, chargers and the schedule."""
