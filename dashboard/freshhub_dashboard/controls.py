"""The sidebar. Each control says what it means in this network's terms."""

import math
from typing import Any

import streamlit as st

from freshhub import sliders
from freshhub.io import catalogue
from freshhub.network import MAX_VALUE, Network
from freshhub.problem import Problem
from freshhub.words import listed, per_unit
from freshhub_dashboard import parts, state

_HELP = {
    "theta": "The share of its value that produce loses in each unit of transit time.",
    "omega": "How bad a turn in demand the promised profit must survive. 0 plans for the average.",
    "gamma": "How many of a hub's lanes may peak at once without filling it. A lane is one origin and one destination.",
    "b": "How far demand can move away from its average.",
}


def network_choice() -> None:
    names = [*catalogue.NAMED, *state.own_networks()]
    labels = [state.network_label(name) for name in names]
    shown = {
        n: f"{label} ({n.removeprefix(state.OWN_PREFIX)})" if labels.count(label) > 1 else label
        for n, label in zip(names, labels, strict=True)
    }
    st.selectbox("Network", names, format_func=shown.__getitem__, key="network", label_visibility="collapsed")


def settings_panel(network: Network) -> None:
    now, described = st.session_state, _describable(network)
    presets = sliders.presets(network)
    here = (sliders.tidy(now["omega"]), sliders.tidy(now["gamma"]))
    now["preset"] = next((name for name, preset in presets.items() if (preset.omega, preset.gamma) == here), None)
    st.segmented_control(
        "Attitude to risk", list(presets), key="preset", on_change=_use_preset, args=(network,), width="stretch"
    )
    for name in sliders.CONTINUOUS:
        label = sliders.LABELS[name] + f", per {network.units.time}" * (name == "theta")
        _slider(network, name, name, label, help=_HELP[name], on_change=_set_all_swings if name == "b" else "rerun")
        differs = name == "b" and len(set(described.b)) > 1
        parts.html(sliders.meaning(described, name) + "; set by source" * differs, "note")
    with st.expander("Swing of each source"):
        for m, source in enumerate(network.sources):
            _slider(network, "b", f"b{m}", source)
        st.toggle("Expose every lane fully to every source", key="full")

    st.toggle("Hub count: let the model choose", key="free")
    if (most := int(sliders.slider(network, "hubs").high)) > 1 and not now["free"]:
        st.slider(sliders.LABELS["hubs"], 1, most, key="hubs", persist_state="session")
    st.toggle("Hubs have capacity limits", key="capacitated", disabled=not network.has_capacities)
    if not network.price.any() or now["price"] is not None:
        label = parts.inert(f"Price ({per_unit(network.units)})")
        st.number_input(
            label, 0.0, MAX_VALUE, None, key="price", placeholder="None: least cost", persist_state="session"
        )
    if now["open"] or now["close"]:
        pins = [
            f"Forced {word}: {listed(now[kind], 4)}."
            for kind, word in (("open", "open"), ("close", "closed"))
            if now[kind]
        ]
        parts.html(" ".join(pins), "note")
        st.button("Set all sites free", on_click=state.clear_pins)


def _slider(network: Network, name: str, key: str, label: str, **options: Any) -> None:
    scale = sliders.slider(network, name)
    high, value = max(float(scale.high), st.session_state[key]), st.session_state[key]
    decimals = max(-math.floor(math.log10(scale.step)), 0)
    shape = f"%.{decimals}f" if round(value, decimals) == sliders.tidy(value) else "%g"
    st.slider(parts.inert(label), 0.0, high, step=scale.step, format=shape, key=key, **options)


def _describable(network: Network) -> Problem:
    """The settings as they stand, unchecked, so that the captions stay true while the page explains a clash."""
    values: dict[str, Any] = {"price": None, **state.settings(network).given(), "hubs": None}
    return Problem(network, **values)


def _use_preset(network: Network) -> None:
    if name := st.session_state["preset"]:
        preset = sliders.presets(network)[name]
        st.session_state.update(omega=float(preset.omega or 0), gamma=float(preset.gamma or 0))


def _set_all_swings() -> None:
    st.session_state.update({f"b{m}": st.session_state["b"] for m in range(len(state.network().sources))})
