"""How tables name a link: `12`, `12:ba` for its reverse, `12#2` for a piece, `4|5` for several."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ...model.network import Network
from ..tables.ids import label

_SIMPLE = re.compile(r"\d+(:ba)?(\|\d+(:ba)?)*")  # nearly every cell
_ESCAPES = {ord(mark): f"\\{mark}" for mark in "|:#\\"}
_NAME = re.compile(r"(?:\\.|[^|\\]|\\$)+")
_PARTS = re.compile(r"((?:\\.|[^\\]|\\$)*?)(#\d+)?\s*(?::\s*(ab|ba))?", re.IGNORECASE | re.DOTALL)


def link_name(link_id: str, reverse: bool, piece: int = 0) -> str:
    """Spell the name of one direction of a link, or of a piece of it."""
    name = link_id.translate(_ESCAPES)
    if piece:
        name += f"#{piece}"
    return f"{name}:ba" if reverse else name


def split_names(text: str) -> list[str]:
    """Give the names in a cell, each spelt as `link_name` spells it."""
    if _SIMPLE.fullmatch(text):
        return text.split("|")
    names = []
    for name in filter(None, map(str.strip, _NAME.findall(text))):
        parts = _PARTS.fullmatch(name)
        link_id, piece, way = parts.groups("") if parts else (name, "", "")
        plain = label(re.sub(r"\\([|:#\\])", r"\1", link_id))
        suffix = ":ba" if way.lower() == "ba" else ""
        names.append(link_name(plain, False) + piece + suffix)
    return names


def opposite_name(name: str) -> str:
    return name.removesuffix(":ba") if name.endswith(":ba") else f"{name}:ba"


def join_names(names: Iterable[str]) -> str:
    return "|".join(names)


def link_names(network: Network) -> list[str]:
    """Give the [link] names of a network."""
    link_ids = network.link_ids.tolist()
    together = "".join(link_ids)
    if any(chr(mark) in together for mark in _ESCAPES):
        return list(map(link_name, link_ids, network.reverse.tolist(), network.piece.tolist()))
    names = network.labels()
    names[network.reverse] += ":ba"
    return list(names.tolist())
