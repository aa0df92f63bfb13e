"""What a field can mean, and the names under which it is usually found."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..errors import InputError, Problem


class Role(NamedTuple):
    label: str
    names: tuple[str, ...]  # simplified, the likeliest first

    @property
    def phrase(self) -> str:
        """The label as it reads within a sentence."""
        return self.label if self.label.split()[0].isupper() else self.label.lower()


def _role(label: str, names: str) -> Role:
    return Role(label, tuple(names.split()))


def _both_ways(role: str, label: str, names: str) -> dict[str, Role]:
    """A value, and its twin for the reverse direction of a two-way row."""

    def marked(mark: str) -> tuple[str, ...]:
        return tuple(form for name in names.split() for form in (mark + name, name + mark))

    return {
        role: Role(label, marked("ab") + tuple(names.split())),
        f"{role}_ba": Role(f"{label}, reverse", marked("ba")),
    }


LINK_ROLES = {
    "link_id": _role("Link id", "linkid id linkno fid objectid"),
    "from_node": _role("From node", "fromnode initnode anode from fnode startnode source tail"),
    "to_node": _role("To node", "tonode termnode bnode to tnode endnode target head"),
    "direction": _role("Direction", "direction dir oneway directed"),
    **_both_ways("capacity", "Capacity", "capacity cap capacityvph capvph"),
    **_both_ways(
        "free_time",
        "Free-flow time",
        "freeflowtime freetime freeflow fftime fftt fft t0 traveltime time timemin minutes "
        "timesec times seconds timeh hours",
    ),
    **_both_ways(
        "speed",
        "Free-flow speed",
        "freespeed freeflowspeed ffspeed ffs speed speedkmh speedkph speedmph speedlimit kmh mph",
    ),
    "length": _role(
        "Length", "length len distance dist lengthm lengthkm lengthft lengthmi km miles"
    ),
    **_both_ways("alpha", "BPR alpha", "alpha bpralpha vdfalpha"),
    **_both_ways("beta", "BPR beta", "beta power bprbeta vdfbeta"),
    **_both_ways("toll", "Toll", "toll"),
    "name": _role("Road name", "name roadname streetname street"),
}

DEMAND_ROLES = {
    "origin": _role(
        "Origin",
        "origin orig o from fromzone originzone originid origtaz otaz ozone ozoneid fromtaz "
        "i source",
    ),
    "destination": _role(
        "Destination",
        "destination dest d to tozone destinationzone destzone destinationid desttaz dtaz dzone "
        "dzoneid totaz j target",
    ),
    "trips": _role("Trips", "trips demand volume flow total value vehicles count"),
}

NODE_ROLES = {
    "node_id": _role("Node id", "nodeid node id n no"),
    "x": _role("X", "x xcoord lon long longitude easting"),
    "y": _role("Y", "y ycoord lat latitude northing"),
}

ROLES = {**LINK_ROLES, **DEMAND_ROLES, **NODE_ROLES}


def simplified(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def guess_fields(fields: Iterable[str], roles: Mapping[str, Role]) -> dict[str, str]:
    """The field that each role most likely has. A role with none is left out."""
    by_name: dict[str, str] = {}
    for field in fields:
        by_name.setdefault(simplified(field), field)
    found = {key: [by_name[n] for n in role.names if n in by_name] for key, role in roles.items()}
    return {key: candidates[0] for key, candidates in found.items() if candidates}


def apply_choices(
    source: str,
    fields: Iterable[str],
    roles: Mapping[str, Role],
    guessed: Mapping[str, str],
    chosen: Mapping[str, str],
) -> dict[str, str]:
    """The guesses, overruled by the user's choices, which must be fields of the table."""
    fields = list(fields)
    spelt = {**{field.lower(): field for field in fields}, **{field: field for field in fields}}
    picked, problems = {}, []
    for role, name in chosen.items():
        if role not in ROLES:
            problems.append(Problem("", f'"{role}" is no field role.', f"Use: {', '.join(ROLES)}."))
        elif role in roles:
            picked[role] = spelt.get(name) or spelt.get(name.lower(), "")
            if name and not picked[role]:
                message = f'There is no field "{name}" for {roles[role].phrase}.'
                problems.append(Problem(source, message, f"Choose one of: {', '.join(fields)}."))
    if problems:
        raise InputError(*problems)
    return overrule(roles, guessed, picked)


def overrule(
    roles: Mapping[str, Role], guessed: Mapping[str, str], picked: Mapping[str, str]
) -> dict[str, str]:
    kept = {role: field for role, field in guessed.items() if field not in picked.values()}
    # A guessed reverse field belongs to the guessed forward one, not to the user's other choice.
    for role, field in picked.items():
        if field != guessed.get(role):
            kept.pop(f"{role}_ba", None)
    both = {**kept, **picked}
    return {role: both[role] for role in roles if both.get(role)}


def lacking_link_roles(fields: Mapping[str, str]) -> list[str]:
    """The roles that a link table cannot do without, and has no field for."""
    needed = ["from_node", "to_node", "capacity", *([] if "speed" in fields else ["free_time"])]
    return [role for role in needed if role not in fields]


def missing_field(source: str, role: str, fields: Iterable[str]) -> Problem:
    return Problem(
        source,
        f"No field was found for {ROLES[role].phrase}.",
        f"Choose one (--field {role}=NAME) of: {', '.join(fields)}.",
    )


def describe_fields(source: str, fields: Mapping[str, str]) -> str:
    listed = ", ".join(f'{ROLES[role].phrase} "{field}"' for role, field in fields.items())
    return f"Fields of {source}: {listed}."
