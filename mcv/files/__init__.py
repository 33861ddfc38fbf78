"""Bytes to days, plans and tables, and back."""
