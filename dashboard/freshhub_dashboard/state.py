"""One visitor's networks and settings. Nothing here is visible to another visitor."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import streamlit as st

from freshhub import sliders
from freshhub.analysis.comparison import Scenario
from freshhub.errors import InputError
from freshhub.io import catalogue
from freshhub.network import Network
from freshhub.problem import Problem
from freshhub.settings import Settings
from freshhub_dashboard import shared

OWN_PREFIX = "upload-"
MOST_OWN_NETWORKS = 10


def guarded(action: Callable[..., None]) -> Callable[..., None]:
    """For callbacks: bad input becomes a message on the next drawing of the page."""

    @functools.wraps(action)
    def attempt(*arguments: Any) -> None:
        try:
            action(*arguments)
        except InputError as error:
            st.session_state["failure"] = error.problems

    return attempt


def own_networks() -> dict[str, Network]:
    return st.session_state.setdefault("own_networks", {})


def scenarios() -> list[Scenario]:
    return st.session_state.setdefault("scenarios", [])


def network_label(name: str) -> str:
    return catalogue.NAMED[name][0] if name in catalogue.NAMED else f"Yours: {own_networks()[name].title}"


def network() -> Network:
    """Raises `MissingData` for a public set that is not installed."""
    name = st.session_state["network"]
    return own_networks().get(name) or shared.named_network(name)


def adopt(own: Network, settings: Settings | None = None) -> None:
    """Switch to a network of the visitor's. For use in a callback, before the controls are drawn."""
    networks = own_networks()
    for name in [name for name, known in networks.items() if (known.digest, known.title) == (own.digest, own.title)]:
        del networks[name]
    if len(networks) >= MOST_OWN_NETWORKS:
        raise InputError(f"You have {MOST_OWN_NETWORKS} networks of your own. Remove one on the Data page first.")
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
    name = st.session_state["network"] = f"{OWN_PREFIX}{st.session_state['uploads']}"
    networks[name] = own
    apply(Problem.of(own, settings))


def adopt_later(own: Network) -> None:
    """Switch to an edited network at the start of the next run, as the controls are already drawn in this one."""
    st.session_state["edited"] = own


@guarded
def take_up_edits() -> None:
    """An edited upload takes the place of the original. The settings stay if they still suit."""
    if own := st.session_state.pop("edited", None):
        kept: Settings | None = settings(network())
        try:
            Problem.of(own, kept)
        except InputError:
            kept = None
        own_networks().pop(st.session_state["network"], None)
        adopt(own, kept)
        st.toast("Your changes are in use.")


def restore(problem: Problem) -> None:
    """Go back to a scenario's network and settings."""
    for name in catalogue.NAMED:
        with contextlib.suppress(InputError):
            if shared.named_network(name).digest == problem.network.digest:
                st.session_state["network"] = name
                apply(problem)
                return
    adopt(problem.network, problem.settings)


def remove_network() -> None:
    own_networks().pop(st.session_state["network"], None)
    st.session_state["network"] = catalogue.DEFAULT


def apply(problem: Problem) -> None:
    """Put the controls where this problem has them."""
    count = problem.hubs or min(5, int(sliders.slider(problem.network, "hubs").high))
    controls: dict[str, Any] = {name: getattr(problem, name) for name in ("theta", "omega", "gamma", "capacitated")}
    controls |= {"b": max(problem.b), "hubs": count, "free": problem.hubs is None, "price": problem.price}
    controls |= {"open": list(problem.open), "close": list(problem.close), "full": problem.exposure == "full"}
    controls |= {f"b{m}": weight for m, weight in enumerate(problem.b)}
    st.session_state.update(controls, applied=st.session_state["network"])


def settings(network: Network) -> Settings:
    """Where the controls stand."""
    now = st.session_state
    return Settings(
        theta=sliders.tidy(now["theta"]),
        omega=sliders.tidy(now["omega"]),
        gamma=sliders.tidy(now["gamma"]),
        b=[sliders.tidy(now[f"b{m}"]) for m in range(len(network.sources))],
        hubs="free" if now["free"] else now["hubs"],
        capacitated=now["capacitated"],
        open=now["open"],
        close=now["close"],
        exposure="full" if now["full"] else "split",
        price=now["price"],
    )


def toggle_pin(site: str, is_hub: bool) -> None:
    """A pinned site is set free, a hub is forced closed, and any other site is forced open."""
    now = st.session_state
    if site in (*now["open"], *now["close"]):
        now.update({kind: [other for other in now[kind] if other != site] for kind in ("open", "close")})
    else:
        now["close" if is_hub else "open"] = [*now["close" if is_hub else "open"], site]


def clear_pins() -> None:
    st.session_state.update(open=[], close=[])
