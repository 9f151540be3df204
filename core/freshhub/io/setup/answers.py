"""A draft with the user's answers. Whatever has no answer has a suggestion, so the set-up is always complete."""

import math
from typing import Any, NamedTuple

import numpy as np

from freshhub import geography
from freshhub.arrays import Bools, Floats
from freshhub.caching import cached_property
from freshhub.io.reader.assembly.geometry import fitted_ratio
from freshhub.io.reader.assembly.history import DAYS, whole_periods
from freshhub.io.reader.table.names import Names
from freshhub.io.reader.table.numbers import position
from freshhub.io.reader.units.converting import size_in
from freshhub.io.setup.intake import Draft
from freshhub.io.setup.produce import UNKNOWN, produce_named
from freshhub.model.lanes import FEWEST_PERIODS, PERIODS

LEAVE_OUT = "Leave it out"
FLOW_UNITS = ["t", "kg", "lb", "pallets", "boxes"]
ALL_PRODUCE = "All produce"
_MOST_PRODUCTS = 500
_MOST_SITES = 40
# Road length over straight line. The first two are measured averages.
_DETOURS = {"United States": 1.2, "Australia": 1.28}
_USUAL_DETOUR = 1.3
_TONNES = {"pallets": 0.8, "truckloads": 20.0, "bins": 0.4}  # Illustrative. Any other pack counts as 15 kg.


class Figure(NamedTuple):
    """`label` and `unit` may name {money}, {flow} and {distance}. `usual` is illustrative, in US dollars, t and km."""

    label: str
    unit: str
    usual: float
    low: float = 0.0
    high: float = 1e12


FIGURES = {
    "truck_cost": Figure("Cost of a truck", "{money} per {distance}", 1.6),
    "payload": Figure("Payload", "{flow}", 20, 1e-6),
    "departures": Figure("Departures a week on a lane", "", 2, 0.01, 1000),
    "collection_fill": Figure("Fill to hubs", "%", 70, 1, 100),
    "transfer_fill": Figure("Fill between hubs", "%", 95, 1, 100),
    "distribution_fill": Figure("Fill from hubs", "%", 80, 1, 100),
    "speed": Figure("Speed", "{distance} an hour", 60, 0.1, 2000),
    "detour": Figure("Road over straight line", "", _USUAL_DETOUR, 0.1, 100),
    "dwell": Figure("Stop at a hub", "hours", 3, 0, 1e4),
    "handling_cost": Figure("Handling", "{money} per {flow}", 4),
    "rent": Figure("Rent of a hub", "{money} a month", 50_000),
}


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


class Setup:
    """`answers` is plain data, fit for JSON. Its keys are those of `FIGURES`, and:

    title, currency, flow_unit, period, least_share, sites, direct, sizes, today: as the steps ask for them.
    "place NAME": a town's label, typed coordinates or `LEAVE_OUT`.   "hub NAME": its hub today.
    "price NAME", "life NAME": a product's price, and its shelf life in days.
    "confirmed STEP": the user says that the step's suggestions are right.
    """

    def __init__(self, draft: Draft, answers: dict[str, Any]) -> None:
        assert draft.contents.log
        self.draft, self.answers, self.contents, self.log = draft, answers, draft.contents, draft.contents.log
        self.names = [place.name for place in self.contents.places]
        self._sites: tuple[bytes, list[str]] = b"", []  # the last proposal, and the positions that it is for

    def __getitem__(self, key: str) -> Any:
        return self.answers[key] if key in self.answers else self.suggested(key)

    def is_assumed(self, key: str, step: str) -> bool:
        return key not in self.answers and self._given(key) is None and not self[f"confirmed {step}"]

    def suggested(self, key: str) -> Any:
        """What the files say, or else what is usual."""
        if (given := self._given(key)) is not None:
            return given
        kind, _, name = key.partition(" ")
        if kind == "price":
            return None if self.has("price") else rounded(produce_named(name).price * self._dollar * self._tonnes, 2)
        if kind == "life":
            return produce_named(name).days
        if key in FIGURES:
            return self._usual(key)
        if key == "sites":
            if (where := self.points().tobytes()) != self._sites[0]:
                self._sites = where, self._proposed_sites()
            return self._sites[1]
        plain = {"title": self.contents.title, "currency": "US$", "flow_unit": "t", "least_share": 0.0, "direct": True}
        return (plain | {"today": [], "period": next(iter(self.histories), "week" if self.dated else "year")}).get(key)

    def has(self, name: str) -> bool:
        """Whether the table of places gives this figure."""
        return any(name in place.values for place in self.contents.places)

    # What is in the file

    @property
    def dated(self) -> bool:
        return self.log.day is not None

    @cached_property
    def histories(self) -> dict[str, int]:
        """The periods of which the log has enough, with how many."""
        if self.log.day is None or self.contents.exposures:
            return {}
        coarse = (period for period in PERIODS if DAYS[period] >= min(self.step_days, 365) * 0.9)
        counts = {period: len(whole_periods(self.log.day, period)[0]) for period in coarse}
        return {period: count for period, count in counts.items() if count >= FEWEST_PERIODS}

    @cached_property
    def step_days(self) -> float:
        """How long each date of the log stands for."""
        gaps = np.diff(np.unique(np.zeros(1) if self.log.day is None else self.log.day))
        return max(DAYS[self.log.grain], float(np.median(gaps)) if len(gaps) else 1.0)

    @property
    def units(self) -> dict[str, str]:
        return {
            "money": self["currency"],
            "flow": self["flow_unit"],
            "distance": self.contents.units.get("distance", "km"),
        }

    # Places

    @cached_property
    def shares(self) -> Floats:
        """Of all flow, what leaves or reaches each place."""
        log, n = self.log, len(self.names)
        arriving = np.bincount(log.destination, log.amount * (log.origin != log.destination), n)
        return (np.bincount(log.origin, log.amount, n) + arriving) / log.amount.sum()

    @cached_property
    def doubtful(self) -> list[int]:
        """Largest flow first."""
        return sorted((i for i, match in self.draft.matches.items() if not match.sure), key=lambda i: -self.shares[i])

    def choice_for(self, i: int) -> str:
        key, match = f"place {self.names[i]}", self.draft.matches[i]
        if key in self.answers:
            return self.answers[key]
        small = not match.sure and 100 * self.shares[i] < self.answers.get("least_share", 0)
        return match.options[0].label if match.guess and not small else LEAVE_OUT

    def points(self) -> Floats:
        """(longitude, latitude) of each place, or NaN for one that is left out."""
        points = np.array(
            [[place.values.get(axis, np.nan) for axis in ("lon", "lat")] for place in self.contents.places]
        )
        for i, match in self.draft.matches.items():
            chosen, towns = self.choice_for(i), {town.label: (town.lon, town.lat) for town in match.options}
            points[i] = towns.get(chosen) or typed_position(chosen) or (np.nan, np.nan)
        return points

    def kept(self) -> Bools:
        return ~np.isnan(self.points()[:, 0])

    def dropped_share(self) -> float:
        kept, log = self.kept(), self.log
        return float(log.amount[~(kept[log.origin] & kept[log.destination])].sum() / log.amount.sum())

    def among_kept(self, key: str) -> list[str]:
        """Of "sites" or "today", the places that are not left out."""
        kept = dict(zip(self.names, self.kept().tolist(), strict=True))
        return [name for name in self[key] if kept.get(name)]

    def hubs_today(self) -> dict[str, str]:
        """Each place's hub: as answered, as given, or else the nearest."""
        hubs, points, given = self.among_kept("today"), self.points(), self.contents.today[1]
        if not hubs:
            return {}
        kept = np.flatnonzero(self.kept())
        nearest = geography.great_circles(points[kept], points[[self.names.index(hub) for hub in hubs]]).argmin(axis=1)
        served = {}
        for i, slot in zip(kept.tolist(), nearest.tolist(), strict=True):
            name = self.names[i]
            wanted = (name, self.answers.get(f"hub {name}"), self.names[given.get(i, i)], hubs[slot])
            served[name] = next(hub for hub in wanted if hub in hubs)
        return served

    def _proposed_sites(self) -> list[str]:
        """One at a time, the place that most shortens the way from all flow to its nearest site."""
        kept = np.flatnonzero(self.kept())
        apart, weight = geography.great_circles(self.points()[kept]), self.shares[kept]
        chosen, way = list[int](), np.full(len(kept), 40_000.0)
        for _ in range(min(len(kept), _MOST_SITES, max(20, round(1.5 * math.sqrt(len(kept)))))):
            left = weight @ np.minimum(apart, way[:, None])
            left[chosen] = np.inf
            chosen.append(int(left.argmin()))
            way = np.minimum(way, apart[:, chosen[-1]])
        return [self.names[i] for i in kept[chosen].tolist()]

    # Products

    @cached_property
    def products(self) -> list[str]:
        """In the order of the log's. Too many to type figures for count as one."""
        names = [name or "No product" for name, _ in self.log.products]
        return names if 0 < len(names) <= _MOST_PRODUCTS else [ALL_PRODUCE]

    def given_product(self, name: str) -> Any:
        found = self._given_products.find(name)
        return None if found is None else self.contents.products[found]

    @cached_property
    def _given_products(self) -> Names:
        return Names([product.name for product in self.contents.products])

    # Trucks and hubs

    @property
    def hours(self) -> float:
        """In one of the network's units of time."""
        return size_in(self.contents.units.get("time", "hour"), "time", "hour") or 1.0

    def proposed_sizes(self) -> list[list[Any]]:
        """Each one's name, capacity a week and rent a month."""
        weeks = (np.ptp(self.log.day) + self.step_days) / 7 if self.log.day is not None else DAYS[self["period"]] / 7
        week, rent = float(self.log.amount.sum() / weeks), self["rent"]
        steps = (("Small", week / 20, 0.6), ("Medium", week / 8, 1.0), ("Large", None, 1.8))
        return [[name, holds and rounded(holds, 2), rounded(rent * share)] for name, holds, share in steps]

    @property
    def _tonnes(self) -> float:
        return size_in(self["flow_unit"], "goods", "t") or _TONNES.get(self["flow_unit"], 0.015)

    @property
    def _km(self) -> float:
        return size_in(self.units["distance"], "distance", "km") or 1.0

    @property
    def _dollar(self) -> float:
        """The files' own prices show how large their money is."""
        prices = [p.values["price"] for p in self.contents.places if p.values.get("price")]
        prices += [product.price for product in self.contents.products if product.price]
        ratio = float(np.median(prices)) / (UNKNOWN.price * self._tonnes) if prices else 1.0
        return 1.0 if 0.2 < ratio < 5 else ratio

    def _usual(self, key: str) -> float:
        if key == "detour":
            return (
                _DETOURS.get(self.draft.countries[0], _USUAL_DETOUR)
                if len(self.draft.countries) == 1
                else _USUAL_DETOUR
            )
        scales = {"truck_cost": self._dollar * self._km, "payload": 1 / self._tonnes, "speed": 1 / self._km}
        scales |= {"handling_cost": self._dollar * self._tonnes, "rent": self._dollar}
        return rounded(FIGURES[key].usual * scales.get(key, 1), 2)

    def _given(self, key: str) -> Any:
        contents, (kind, _, name) = self.contents, key.partition(" ")
        settings, places = contents.settings, contents.places
        if kind in ("price", "life"):
            product = self.given_product(name)
            if kind == "price":
                return settings.get("price", product and product.price)
            return product and product.shelf_life and product.shelf_life * self.hours / 24
        if key in ("currency", "flow_unit"):
            return contents.units.get(key.removesuffix("_unit"))
        if key == "period":
            stated = size_in(contents.units.get("period", ""), "period", "day")
            own = (
                None
                if self.dated
                else next((period for period in PERIODS if stated and math.isclose(DAYS[period], stated)), None)
            )
            return settings.get("history") if settings.get("history") in self.histories else own
        if key == "sites":
            return (
                None
                if all(place.candidate for place in places) and not self.has("fixed_cost")
                else [p.name for p in places if p.candidate]
            )
        if key == "today":
            return [self.names[k] for k in contents.today[0]] or None
        if key in ("detour", "speed") and key not in settings:
            return self._fitted(key)
        scale = {"dwell": self.hours, "speed": 1 / self.hours}.get(key, 100 if key.endswith("_fill") else 1)
        value = (
            settings.get("direct_trucks" if key == "direct" else key) if key in (*FIGURES, "direct", "title") else None
        )
        return value * scale if isinstance(value, float) else value

    def _fitted(self, key: str) -> float | None:
        """To the road distances or times that the files give."""
        lengths = self.contents.lengths
        if ("distance" if key == "detour" else "time") not in lengths:
            return None
        lines = geography.great_circles(self.points()) / self._km
        if key == "detour":
            return fitted_ratio(lengths["distance"].values, lines)
        roads = lines * self["detour"]
        if "distance" in lengths:
            roads = np.where(np.isnan(lengths["distance"].values), roads, lengths["distance"].values)
        return fitted_ratio(roads, lengths["time"].values * self.hours)


def typed_position(text: str) -> tuple[float, float] | None:
    """(longitude, latitude), from "latitude, longitude"."""
    point = position(text)
    return point if point and abs(point[0]) <= 180 and abs(point[1]) <= 90 else None
