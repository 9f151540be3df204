"""The floor for a page: one slider and two small Plotly charts."""

import plotly.graph_objects as go
import streamlit as st

value = st.slider("Caution about profit", 0, 20, 10)
for column, power in zip(st.columns(2), (1, 2), strict=True):
    column.plotly_chart(
        go.Figure(go.Scatter(y=[(x - value) ** 2 % 17 * power for x in range(20)])), key=f"chart-{power}"
    )
