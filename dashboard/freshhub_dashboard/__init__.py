"""The Streamlit dashboard. It holds layout only, and no name in it is public."""
