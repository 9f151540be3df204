"""The words that people use for columns, sheets and settings.

Each field lists its synonyms. One that ends in * also counts as one word of a longer heading.
"""

import re
from collections.abc import Mapping

from freshhub.io.reader.sheet import folded

Fields = Mapping[str, str]

NODE_FIELDS: Fields = {
    "lat": "lat* latitude* latitud breite breitengrad",
    "lon": "lon* long* lng* longitude* longitud lange langengrad",
    "x": "xcoord xcoordinate coordx easting* posx xkm",
    "y": "ycoord ycoordinate coordy northing* posy ykm",
    "price": "price* unitvalue value prix preis precio",
    "fixed_cost": "fixed* fixcost* fcost* setup* opening* hubcost cost rent*",
    "capacity": "capacity* capacities* cap* throughput* maxload kapazitat capacite",
    "candidate": "candidate* canbehub possiblehub potentialhub hubsite eligible* ishub hub",
    "supply": "supply* production* output harvest outflow",
    "demand": "demand* consumption* inflow",
    "volume": "volume* tonnes* tons* tonnage* quantity qty packages pallets population weight",
    "country": "country* countrycode",
    "name": "name* place* city* town* site* node* location* station* facility depot "
    "store shop farm customer label nom nombre ort stadt",
    "region": "state region province county district zone area market",
    "id": "id* index* code* no nr number key postcode* postalcode zip* zipcode plz",
}
# Words that make a column worth a question, but not a guess.
HINTS: Fields = {"fixed_cost": "cost costs lease", "candidate": "suitable allowed possible available", "price": "value"}
_ENDS: Fields = {
    "origin": "origin* from* orig* src source* o i start sender shipper von",
    "destination": "destination* to* dest* dst target* sink d j end receiver nach",
}
_VALUES = {
    "flows": (
        "flow* flows* demand* packages* tonnes* tons* ktons* tonnage* volume* quantity* qty* amount weight* "
        "pallets* shipments* loads units kg t w wij value menge"
    ),
    "distances": "distance* distances* dist* km* kilometres* kilometers* miles* length value",
    "times": "time* times* hours* hrs* h minutes* days* duration* transit* value",
}
LANE_FIELDS: dict[str, Fields] = {role: {**_ENDS, role[:-1]: words} for role, words in _VALUES.items()}
EXPOSURE_FIELDS: Fields = {
    "source": "source* factor* risk* driver* scenario event",
    **{end: words.replace(" source*", "") for end, words in _ENDS.items()},
    "exposure": "exposure* share* weight value e",
}
SETTING_FIELDS: Fields = {"setting": "settings parameter* key name option item", "value": "values val"}
ALLOCATION_FIELDS: Fields = {
    "hub": "hub* depot* warehouse* dc servedby assignedto allocation",
    "place": NODE_FIELDS["name"] + " id",
}

# What a file's or sheet's name says that it holds.
SHEET_ROLES: Fields = {
    "notes": "notes* note* readme* instructions* about* help* info*",
    "settings": "settings* parameters* params* config* options*",
    "exposures": "exposures* exposure* uncertainty* risks*",
    "distances": "distances* distance* dist* dij* km* miles*",
    "times": "times* time* hours* durations*",
    "flows": "flows* flow* demand* demands* packages* shipments* od* wij* orders*",
    "nodes": (
        "nodes* places* cities* sites* locations* stations* towns* states* origins* destinations* "
        "candidates* candidate* hubs* suppliers* customers* farms* markets*"
    ),
    "fixed_cost": "fixed* fix* fcost* fixcost*",
    "capacity": "capacity* capacities* cap*",
    "price": "price* prices*",
}


def words_of(heading: str) -> list[str]:
    """ "FixedCost (A$)" is ["fixed", "cost"]."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", heading).strip() or heading
    return re.findall(r"[^\W\d_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)))


def squeezed(heading: str) -> str:
    return "".join(words_of(heading))


def field_of(heading: str, fields: Fields) -> str | None:
    """The field that a heading names: as a whole if possible, else by one of its words."""
    words = words_of(heading)
    for field, synonyms in fields.items():
        if "".join(words) in (squeezed(field), *synonyms.replace("*", "").split()):
            return field
    if len(words) > 5 or ("lat" not in fields and _mentions_coordinate(words)):
        return None
    if "name" in fields and words and words[-1] in ("id", "index", "code", "no", "number"):
        return "id"
    return next((field for field, synonyms in fields.items() if {f"{w}*" for w in words} & {*synonyms.split()}), None)


def _mentions_coordinate(words: list[str]) -> bool:
    """ "origin_lat" is not the origin."""
    return bool({"lat", "latitude", "lon", "lng", "longitude"} & set(words))
