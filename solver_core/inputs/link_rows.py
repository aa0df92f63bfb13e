"""The link table seen through its field mapping, with errors that name the links."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..settings import Settings
from .conventions import recognise
from .findings import Findings
from .labels import read_labels
from .numbers import Numbers, read_numbers
from .roles import LINK_ROLES, apply_choices, describe_fields
from .table import Table, count, name_some


class LinkRows:
    def __init__(self, table: Table, settings: Settings, findings: Findings) -> None:
        if not len(table):
            raise InputError.of(
                table.name, "There are no links.", "Check the file, and any filter."
            )
        self.table, self.settings, self.findings = table, settings, findings
        self.convention = recognise(table.columns)
        guessed = self.convention.guess_fields(table.columns)
        self.fields = apply_choices(table.name, table.columns, LINK_ROLES, guessed, settings.fields)
        findings.assume(describe_fields(table.name, self.fields))
        self._named_by_id = False
        self.ids = self._read_ids()

    def texts(self, role: str) -> np.ndarray:
        if role not in self.fields:
            return np.full(len(self.table), "", dtype=object)
        return read_labels(self.table.columns[self.fields[role]]).texts

    def numbers(self, role: str) -> Numbers:
        """All empty where the role has no field."""
        if role not in self.fields:
            return Numbers(np.full(len(self.table), np.nan), np.zeros(len(self.table), bool))
        return read_numbers(self.table, self.fields[role], self.settings.decimal, self.findings)

    def report(self, rows: np.ndarray, have: str, remedy: str, fatal: bool = True) -> None:
        """Report the rows, if there are any, as "3 links have <have> (ids ...)"."""
        rows = np.unique(rows)
        if not len(rows):
            return
        named = (
            name_some("id", self.ids[rows].tolist())
            if self._named_by_id
            else self.table.name_rows(rows)
        )
        message = f"{count(len(rows), 'link has', 'links have')} {have} ({named})."
        note = self.findings.error if fatal else self.findings.warn
        note(self.table.name, message, remedy, rows=rows.tolist())

    def _read_ids(self) -> np.ndarray:
        if "link_id" not in self.fields:
            return read_labels(np.arange(1, len(self.table) + 1)).texts
        field = self.fields["link_id"]
        ids = read_labels(self.table.columns[field])
        remedy = "Give each link its own id, or choose another id field."
        blank = ids.texts == ""
        self.report(np.flatnonzero(blank), f'no id in "{field}"', remedy)
        repeated = np.flatnonzero((np.bincount(ids.codes)[ids.codes] > 1) & ~blank)
        shared = name_some("id", list(dict.fromkeys(ids.texts[repeated])))
        self.report(repeated, f'the same id as another in "{field}": {shared}', remedy)
        self._named_by_id = not (blank.any() or len(repeated))
        return ids.texts
