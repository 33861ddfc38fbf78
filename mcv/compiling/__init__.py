"""How hot loops are compiled by Numba and cached."""
