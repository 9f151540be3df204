"""The best network and the risk-neutral one, on the same random demand."""

from collections.abc import Iterator

import streamlit as st

from freshhub import story
from freshhub.analysis.solving import risk_neutral
from freshhub.analysis.stress_test import SHAPES, StressTest, run_stress_test
from freshhub.io import result_tables
from freshhub.jobs.task import Task
from freshhub.plotting.stress_charts import distribution_chart, overflow_chart
from freshhub.problem import Problem
from freshhub_dashboard import link, parts, work

_SHAPE_HELP = (
    "Uniform: any move is as likely as any other. Two-point: always one extreme. Triangular: mostly small moves."
)


def show(problem: Problem) -> None:
    result = parts.settled_design(problem)
    if result is None or (design := result.design) is None:
        return
    parts.headline(story.recommendation(design), story.proof(result), result.proven)
    with st.container(horizontal=True, gap="medium"):
        st.segmented_control(
            "Shape of the draws", list(SHAPES), format_func=str.capitalize, key="draws", required=True,
            help=_SHAPE_HELP, persist_state="session",
        )  # fmt: skip
        st.segmented_control(
            "Number of draws", link.SAMPLE_COUNTS, format_func="{:,}".format, key="samples", required=True,
            persist_state="session",
        )  # fmt: skip
        st.number_input("Random seed", 0, link.LARGEST_SEED, key="seed", width=130, persist_state="session")
    shape, samples, seed = (st.session_state[key] for key in ("draws", "samples", "seed"))

    def draw(task: Task[StressTest]) -> Iterator[StressTest]:
        neutral = task.solve(risk_neutral(problem)).design or design
        yield from run_stress_test(design, neutral, samples, seed, shape)

    progress = work.task("stress", (work.identity(problem), design.hub_of, shape, samples, seed), draw, wait=0.4)
    parts.tracked(progress, "Drawing demand")
    if (test := progress.value) is None:
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        parts.chart(distribution_chart(test, 290), "distribution")
    with right:
        parts.table(result_tables.stress_figures(test), "Beside the network planned with no caution")
        parts.html("The worst case that you plan for", "title")
        parts.bullets(story.worst_case(design))
    if test.chosen.hubs:
        left, right = st.columns(2, gap="medium")
        with left:
            parts.chart(overflow_chart(test, 290), "overflow")
        with right:
            parts.table([row[:2] + row[4:] for row in result_tables.overflow(test)], "Chance of overflow", "tall")
        parts.html(story.COMMON_SOURCES, "info")
    else:
        parts.html("These hubs have no capacity limit, so none can overflow.", "info")
    parts.html(story.draws_note(test), "note")
