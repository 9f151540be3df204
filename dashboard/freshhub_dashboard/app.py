"""The entry script, which Streamlit runs again at every interaction."""

from freshhub_dashboard.frame import run

run()
