"""Re-planning while the vans are out: keep the past, and solve the rest from where each van is."""
