"""Maps, charts and tables made from a plan, with no Streamlit import."""
