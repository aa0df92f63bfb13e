"""Flags and exit statuses that the commands share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..files.reading import split_layer
from ..inputs.roles import ROLES
from ..settings import OPTIONS, Settings

LINKS_HELP = "A TNTP file, table or vector file; file.gpkg:layer names a layer."
DONE, BAD_INPUT, STOPPED_EARLY = 0, 2, 3


def add_settings(parser: argparse.ArgumentParser, names: Iterable[str]) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument(
        "--field",
        action="append",
        default=[],
        type=_role_and_field,
        metavar="ROLE=NAME",
        help=f"Overrule a guessed field; ROLE= uses none. Roles: {', '.join(ROLES)}.",
    )
    for name in names:
        option, flag = OPTIONS[name], "--" + name.replace("_", "-")
        if option.kind is bool:
            group.add_argument(flag, action="store_true", default=None, help=option.help)
        elif option.choices:
            group.add_argument(flag, choices=list(option.choices), help=option.help)
        else:
            group.add_argument(flag, type=option.kind, metavar="N", help=option.help)


def read_settings(arguments: argparse.Namespace) -> Settings:
    given = {name: getattr(arguments, name, None) for name in OPTIONS}
    return Settings(dict(arguments.field), **{k: v for k, v in given.items() if v is not None})


def _role_and_field(text: str) -> tuple[str, str]:
    role, equals, field = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as ROLE=NAME, such as capacity=CAP_AB")
    return role.strip(), field


def check_distinct(inputs: Iterable[str | None], outputs: Iterable[Path | None]) -> None:
    taken = {split_layer(source)[0].resolve() for source in inputs if source}
    for output in filter(None, outputs):
        if output.resolve() in taken:
            raise InputError.of(
                str(output), "This run already uses that file.", "Write to another."
            )
        taken.add(output.resolve())
