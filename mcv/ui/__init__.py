"""Streamlit components and state."""
