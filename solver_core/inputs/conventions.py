"""The tools that link tables come from, and what each one means by its fields."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .roles import LINK_ROLES, guess_fields, simplified


@dataclass(frozen=True)
class Convention:
    label: str
    signature: tuple[str, ...] = ()  # simplified names of fields that only this tool writes
    fields: Mapping[str, str] = field(default_factory=dict)  # role: simplified name, "" for none
    capacity_per: str = "hour"

    def guess_fields(self, fields: Iterable[str]) -> dict[str, str]:
        fields = list(fields)
        by_name = {simplified(name): name for name in fields}
        own = {role: by_name[name] for role, name in self.fields.items() if name in by_name}
        guessed = guess_fields((name for name in fields if name not in own.values()), LINK_ROLES)
        ignored = {role for role, name in self.fields.items() if not name}
        return {role: name for role, name in {**guessed, **own}.items() if role not in ignored}


CONVENTIONS = {
    # TNTP's speed is a limit in no fixed unit, and no part of its model.
    "tntp": Convention("TNTP", ("initnode", "termnode"), {"alpha": "b", "speed": ""}, "period"),
    "plain": Convention("a plain link table"),
}


def recognise(fields: Iterable[str]) -> Convention:
    names = {simplified(name) for name in fields}
    return next(c for c in CONVENTIONS.values() if names.issuperset(c.signature))
