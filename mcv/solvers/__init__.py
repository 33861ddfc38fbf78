"""Solvers choose the order of stops; `mcv.schedule` turns that into times and charges."""
