"""Reads the language files: those that come with STAP, and those that the user adds."""

from __future__ import annotations

import configparser
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ....errors import InputError, Problem
from ....remedies import Remedy
from ..field_roles import COUNT_ROLES, DEMAND_ROLES, LINK_ROLES, NODE_ROLES, ZONE_ROLES

FOLDER_VARIABLE = "STAP_LANGUAGES"
DOUBTFUL = "?"  # ends a field name that may mean something else, in English or at home
# Kinds of field that play a role in a particular way, each with that role
VARIANTS = {"one_way": "direction", "two_way": "direction", "lanes_of_both_ways": "lanes"}
FIELD_SECTIONS = {
    "links": (*LINK_ROLES, *VARIANTS),
    "trips": tuple(DEMAND_ROLES),
    "nodes": tuple(NODE_ROLES),
    "zones": tuple(ZONE_ROLES),
    "counts": (*COUNT_ROLES, "station"),
}
WORD_SECTIONS = {
    "directions": ("along", "against", "both", "not_stated"),
    "compass": ("n", "ne", "e", "se", "s", "sw", "w", "nw"),
    "answers": ("yes", "no"),
    "marks": ("forward", "reverse"),
    "units": ("m", "km", "seconds", "minutes", "hours", "kmh", "vph"),
    "cells": ("total", "no_road"),
}
_NO_LETTER = re.compile(r"[\W_]")
_UMLAUTS = str.maketrans({"\xe4": "ae", "\xf6": "oe", "\xfc": "ue"})


class Name(NamedTuple):
    """One spelling of what a language calls a field."""

    spelling: str  # folded
    key: str  # a role, or one of the `VARIANTS`
    doubtful: bool


class Language(NamedTuple):
    """The words of one language, all folded."""

    names: list[Name]  # for each key, the likeliest first
    words: dict[str, dict[str, str]]  # section: word: key


def folded(text: str) -> str:
    """Reduce a text to small letters without accents, and digits."""
    parted = unicodedata.normalize("NFKD", text.casefold().replace("\u0153", "oe"))
    return _NO_LETTER.sub("", parted)


def user_folder() -> Path:
    """Give the folder in which the user's own language files are looked for."""
    home = os.environ.get("APPDATA") or os.environ.get("XDG_CONFIG_HOME") or "~/.config"
    return Path(os.environ.get(FOLDER_VARIABLE) or os.path.expanduser(f"{home}/stap/languages"))


def languages() -> list[Language]:
    """Give every language that can be read. `check_languages` tells of the others."""
    return _load(stamped_user_files())[0]


def check_languages() -> None:
    """Refuse to go on with a damaged language file, as its fields would be missed."""
    if problems := _load(stamped_user_files())[1]:
        raise InputError(*problems)


def shared_words(section: str, own: Sequence[Language] = ()) -> dict[str, str]:
    """Give a section's words with their keys, but none on which the languages disagree.

    They are those of a table's `own` languages. With none, they are every language's words
    of more than one letter.
    """
    if own:
        return _agreed_words(section, own, shortest=0)
    return dict(_words_of_all(section, stamped_user_files()))


@lru_cache(maxsize=16)  # every guess of a field asks
def _words_of_all(section: str, user_files: tuple[tuple[Path, int], ...]) -> dict[str, str]:
    return _agreed_words(section, _load(user_files)[0], shortest=2)


def _agreed_words(section: str, among: Sequence[Language], shortest: int) -> dict[str, str]:
    keys = defaultdict(set)
    for language in among:
        for word, key in language.words[section].items():
            if len(word) >= shortest:
                keys[word].add(key)
    return {word: found.pop() for word, found in keys.items() if len(found) == 1}


def stamped_user_files() -> tuple[tuple[Path, int], ...]:
    """List the user's files with the times of their last change, so that an edit counts at once."""
    try:
        paths = sorted(user_folder().iterdir())
    except OSError:
        return ()
    files = (path for path in paths if path.suffix.lower() == ".ini" and path.is_file())
    return tuple((path, path.stat().st_mtime_ns) for path in files if path.name[0] != ".")


@lru_cache(maxsize=1)
def _load(user_files: tuple[tuple[Path, int], ...]) -> tuple[list[Language], list[Problem]]:
    """Read all files. A user's file adds its words to a shipped one of the same name."""
    found: dict[str, Language] = {}
    problems: list[Problem] = []
    for path in (*sorted(Path(__file__).parent.glob("*.ini")), *dict(user_files)):
        try:
            entries = _entries(path)
        except InputError as error:
            problems.extend(error.problems)
            continue
        empty = Language([], {section: {} for section in WORD_SECTIONS})
        _add(found.setdefault(path.stem.lower(), empty), entries)
    return list(found.values()), problems


def _add(language: Language, entries: Iterable[tuple[str, str, str]]) -> None:
    for section, key, word in entries:
        typed = unicodedata.normalize("NFC", word.lower()).translate(_UMLAUTS)
        for spelling in dict.fromkeys(filter(None, (folded(word), folded(typed)))):
            if section in FIELD_SECTIONS:
                language.names.append(Name(spelling, key, DOUBTFUL in word))
            else:
                language.words[section][spelling] = key


def _entries(path: Path) -> list[tuple[str, str, str]]:
    """List a file's words, each after its section and its key."""
    parser = configparser.ConfigParser(
        interpolation=None, default_section="", inline_comment_prefixes="#"
    )
    try:
        parser.read_string(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError as error:
        raise _damaged(path, "It is not in UTF-8.", "Save it as UTF-8.") from error
    except OSError as error:
        raise _damaged(path, f"{error.strerror}.", "Make it readable.") from error
    except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
        fault = f"Line {error.lineno} repeats a key or a section."
        raise _damaged(path, fault, "Join the two.") from error
    except configparser.ParsingError as error:
        line = getattr(error, "lineno", None) or error.errors[0][0]
        remedy = 'Write "key = word, word" under a section such as [links].'
        raise _damaged(path, f"Line {line} is not understood.", remedy) from error

    known: Mapping[str, Sequence[str]] = {**FIELD_SECTIONS, **WORD_SECTIONS}
    entries = []
    for section in parser.sections():
        if section not in known:
            raise _damaged(path, f"There is no section [{section}].", f"Use: {', '.join(known)}.")
        for key, words in parser[section].items():
            if key not in known[section]:
                remedy = f"Use: {', '.join(known[section])}."
                raise _damaged(path, f'[{section}] has no key "{key}".', remedy)
            if "=" in words:
                remedy = "Start each key at the beginning of a line."
                raise _damaged(path, f'The words of "{key}" hold another key.', remedy)
            entries += [(section, key, word.strip()) for word in re.split(r"[,;\n]", words)]
    return entries


def _damaged(path: Path, fault: str, remedy: str) -> InputError:
    return InputError.of(
        str(path),
        f"This language file cannot be used. {fault}",
        Remedy(f"{remedy} Or remove the file."),
        code="damaged-language-file",
    )
