"""Force sites open or closed, ask why a site is not a hub, and try your own plan."""

from collections.abc import Callable, Hashable, Sequence

import streamlit as st

from freshhub import story
from freshhub.analysis import what_if
from freshhub.analysis.solving import Solver
from freshhub.design import Design, evaluate
from freshhub.errors import InputError
from freshhub.exports import markup
from freshhub.io.reader.allocation import read_allocation
from freshhub.io.reader.files import InputFile
from freshhub.io.spreadsheet import csv_text
from freshhub.network import Network
from freshhub.problem import Problem
from freshhub_dashboard import parts, state, work

_MAP_HEIGHT = 500


def show(problem: Problem) -> None:
    questions = {
        "Force sites open or closed": _pins,
        "Why not here?": _why_not,
        "Pick your own hubs": _challenge,
        "Price your present network": _present,
    }
    asked = st.segmented_control(
        "Question", list(questions), default=next(iter(questions)), required=True, key="question",
        label_visibility="collapsed", persist_state="session",
    )  # fmt: skip
    questions[asked](problem)


def _candidates(network: Network) -> list[str]:
    return [name for name, candidate in zip(network.names, network.candidate, strict=True) if candidate]


def pin_lists(network: Network) -> None:
    for kind, label in (("open", "Must be a hub"), ("close", "Must not be a hub")):
        st.session_state[f"{kind}-list"] = st.session_state[kind]
        st.multiselect(
            label, sorted({*_candidates(network), *st.session_state[kind]}, key=network.index), key=f"{kind}-list",
            placeholder="Choose sites",
            on_change=lambda kind=kind: st.session_state.update({kind: st.session_state[f"{kind}-list"]}),
        )  # fmt: skip


def _pins(problem: Problem) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with right:
        parts.html(
            "Click a hub on the map to close it, or another site to open it. Click again to set it free.", "info"
        )
        pin_lists(problem.network)
        if problem.open or problem.close:
            found = _weigh(problem, "pins", "Forcing these sites", lambda solve: what_if.cost_of_pins(problem, solve))
            design = found.design if found else None
        else:
            best = work.solve("best", problem)
            design = best.value.design if best.value else None
            parts.answer(best)
            parts.status(best, "Finding the best network")
    with left:
        hubs = design.hubs if design else ()
        _clickable_map(problem.network, design, lambda site: state.toggle_pin(site, site in hubs))


def _why_not(problem: Problem) -> None:
    left, right = st.columns([3, 2], gap="medium")
    network, found = problem.network, None
    with right:
        key = f"why-not-{network.digest}"
        site = st.selectbox("Why is there no hub at…", _candidates(network), index=None, key=key,
                            placeholder="Choose a site, or click it on the map", persist_state="session")  # fmt: skip
        if site:
            found = _weigh(problem, site, f"A hub at {site}", lambda solve: what_if.with_site(problem, site, solve))
    with left:
        best = None if found else work.solve("best", problem).value
        design, against = (found.design, found.best.design) if found else (best.design if best else None, None)
        _clickable_map(network, design, lambda site: st.session_state.update({key: site}), against)


def _challenge(problem: Problem) -> None:
    left, right = st.columns([3, 2], gap="medium")
    network, found, key = problem.network, None, f"picks-{problem.network.digest}"
    with right:
        parts.html(
            "Can you match the model? Pick hubs on the map or from the list; places are allocated for you.",
            "info",
        )
        picks = st.multiselect(
            "Your hubs", _candidates(network), key=key, placeholder="Choose sites", persist_state="session"
        )
        reveal = st.toggle("Show what the best network does differently")
        if picks:
            found = _weigh(
                problem, tuple(picks), "Your choice", lambda solve: what_if.with_hubs(problem, picks, solve), reveal
            )

    def pick(site: str) -> None:
        st.session_state[key] = [other for other in picks if other != site] if site in picks else [*picks, site]

    with left:
        against = found.best.design if found and reveal else None
        _clickable_map(network, found.design if found else None, pick, against, picks)


def _present(problem: Problem) -> None:
    left, right = st.columns([3, 2], gap="medium")
    network, design, found = problem.network, None, None
    with right:
        blank = csv_text([["place", "hub"], *([name, ""] for name in network.names)]).encode("utf-8-sig")
        st.download_button("Download a table to fill in", blank, "my-network.csv", "text/csv", on_click="ignore")
        upload = st.file_uploader("Upload each place's hub, as CSV or Excel", key=f"present-{network.digest}")
        try:
            allocation = read_allocation(InputFile(upload.name, upload.getvalue()), network) if upload else None
            design = evaluate(network, allocation, problem.settings) if allocation is not None else None
        except InputError as error:
            parts.problems(error.problems, "This network cannot be priced yet.")
        if own := design:
            found = _weigh(problem, own.hub_of, "Your network", lambda solve: what_if.with_design(own, solve))
    with left:
        parts.map_chart(network, design, "present", _MAP_HEIGHT, 620, found.best.design if found else None)


def _weigh(
    problem: Problem, key: Hashable, subject: str, ask: Callable[[Solver], what_if.Alternative], reveal: bool = True
) -> what_if.Alternative | None:
    progress = work.task(
        "what-if", (work.identity(problem), subject, key), lambda task: [ask(task.solve)], "slider", 0.5
    )
    parts.status(progress, "Working it out")
    if found := progress.value:
        parts.headline(story.price_of(found, subject))
        if found.design:
            if reveal:
                parts.html(f"It {story.hub_changes(found.best.design, found.design)}.")
            figures = story.key_figures(found.design, None)
            st.html(markup.parts().figures([*figures[:2], figures[-1]]))
    return found


def _clickable_map(
    network: Network, design: Design | None, clicked: Callable[[str], None], against: Design | None = None,
    picked: Sequence[str] = (),
) -> None:  # fmt: skip
    """Each click gets a new chart, since Plotly would take a second click on one place as letting go of it."""
    key = f"clickable-{st.session_state.get('clicks', 0)}"

    @state.guarded
    def on_click() -> None:
        st.session_state["clicks"] = st.session_state.get("clicks", 0) + 1
        for point in st.session_state[key].selection.points[:1]:
            if "customdata" in point:
                site = network.names[point["customdata"]]
                if site not in _candidates(network):
                    raise InputError(f"{site} is not a candidate site. Make it one on the Data page.")
                clicked(site)

    parts.map_chart(
        network, design, key, _MAP_HEIGHT, 620, against, picked, on_select=on_click, selection_mode="points"
    )
