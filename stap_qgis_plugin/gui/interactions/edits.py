"""Edits of existing rows. Each is one step of undo."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import Qgis, QgsVectorLayer

from ...bundle import tr
from ...layers.io.input_files import detached, read_detached
from ...layers.io.reading import LayerSnapshot
from ...solver_core.editing.interactions.blends import own_weights
from ...solver_core.editing.interactions.checked_rows import Audit, Change
from ...solver_core.editing.interactions.import_export import read_whole
from ...solver_core.editing.interactions.merge_models import switching_model
from ...solver_core.editing.interactions.repair import repair
from ...solver_core.editing.interactions.row_titles import interaction_title
from ...solver_core.editing.interactions.weight_pairs import averaging
from ...solver_core.errors import StapError
from ...solver_core.inputs.interactions.rows import InteractionRow
from ..canvas.commit import commit
from ..canvas.pace import are_few, read_quickly
from ..canvas.workspace import Workspace
from ..common.problem_text import error_message

MOST_NAMED = 3  # repaired rows, in the message

Rewrite = Callable[[InteractionRow], InteractionRow]


class _Mending(NamedTuple):
    change: Change
    failures: list[str]


class _Import(NamedTuple):
    change: Change
    extras: dict[str, np.ndarray]  # the user's own columns of the added rows
    offered: int  # rows


def switch_rows(workspace: Workspace, keys: list[int], active: bool) -> None:
    _change_rows(workspace, keys, lambda row: row._replace(active=active))


def change_notes(workspace: Workspace, keys: list[int], note: str) -> None:
    _change_rows(workspace, keys, lambda row: row._replace(note=note))


def change_values(workspace: Workspace, keys: list[int], value: float | None) -> None:
    """Give these rows another value, but for a blend's own weights, which follow the others."""

    def plan(audit: Audit) -> Change:
        following = set(own_weights(audit, keys).values())
        chosen = [key for key in keys if key not in following]
        return _changing(audit, chosen, lambda row: row._replace(value=value))

    _edit_rows(workspace, tr("Change interactions"), plan, keys)


def _change_rows(workspace: Workspace, keys: list[int], changed: Rewrite) -> None:
    plan = partial(_changing, keys=keys, changed=changed)
    _edit_rows(workspace, tr("Change interactions"), plan, keys)


def _changing(audit: Audit, keys: list[int], changed: Rewrite) -> Change:
    rows = {key: changed(audit.entries[key].row) for key in keys}
    return Change(replaced={key: row for key, row in rows.items() if row != audit.entries[key].row})


def delete_selected(workspace: Workspace) -> None:
    def delete() -> None:
        if keys := workspace.selection:
            commit(workspace, tr("Delete interactions"), Change(deleted=keys))

    workspace.act_on_selection(delete)


def average_weights(workspace: Workspace) -> None:
    rows = len(workspace.audit.entries) if workspace.audit else 0
    _edit(workspace, tr("Average weights"), averaging, rows)


def switch_merges(workspace: Workspace, keys: list[int], kind: str) -> None:
    """Make the merges among these rows of that kind, with all else as it is."""
    plan = partial(switching_model, keys=keys, kind=kind)
    _edit_rows(workspace, tr("Change the model of merges"), plan, keys)


def _edit_rows(
    workspace: Workspace, title: str, plan: Callable[[Audit], Change], keys: list[int]
) -> None:
    """Make a change of these rows, or say that some have gone. A save gives new rows other ids."""

    def plan_if_there(audit: Audit) -> Change:
        if any(key not in audit.entries for key in keys):
            raise StapError(tr("The interaction was saved or deleted meanwhile. Select it again."))
        return plan(audit)

    _edit(workspace, title, plan_if_there, len(keys))


def _edit(workspace: Workspace, title: str, plan: Callable[[Audit], Change], rows: int) -> None:
    """Make the change that `plan` gives once the table is current. It looks at so many `rows`."""

    def make(change: Change) -> None:
        if change.written:
            commit(workspace, title, change)

    def step() -> None:
        if workspace.audit is not None:
            workspace.backlog.work_out(partial(plan, workspace.audit), make, are_few(rows))

    workspace.backlog.add(step)


def repair_selected(workspace: Workspace, then: Callable[[], object]) -> None:
    """Mend the selected rows that can be mended, say what they now name, and go on if any was."""

    def step() -> None:
        if (audit := workspace.audit) is not None:
            work = partial(_mending, audit, workspace.selection)
            workspace.backlog.work_out(work, partial(make, audit), workspace.is_small)

    def make(audit: Audit, mending: _Mending) -> None:
        def report() -> None:
            _report_repair(workspace, audit, mending)
            then()

        if mending.change.written:
            commit(workspace, tr("Repair interactions"), mending.change, report)
        else:
            _report_repair(workspace, audit, mending)

    workspace.act_on_selection(step)


def _mending(audit: Audit, keys: list[int]) -> _Mending:
    change = Change()
    failures = []
    for key in dict.fromkeys([*keys, *own_weights(audit, keys).values()]):
        entry = audit.entries[key]
        if not entry.fault:
            continue
        if entry.interaction is not None:  # sound, but a duplicate
            failures.append(str(entry.fault))
            continue
        try:
            first, *more = repair(audit.rules, entry.row)
            for row in (first, *more):
                audit.rules.resolve(row)
        except StapError as error:
            failures.append(error_message(error))
        else:
            change.replaced[key] = first
            change.added += more
    return _Mending(change, failures)


def _report_repair(workspace: Workspace, audit: Audit, mending: _Mending) -> None:
    failures = mending.failures
    rows = [*mending.change.replaced.values(), *mending.change.added]
    if failures:
        workspace.refuse(tr("{:,} could not be repaired. {}").format(len(failures), failures[0]))
    elif rows:
        named = "; ".join(
            interaction_title(audit.rules.network, audit.rules.resolve(row))
            for row in rows[:MOST_NAMED]
        )
        if len(rows) > MOST_NAMED:
            named += "; " + tr("and {:,} more").format(len(rows) - MOST_NAMED)
        workspace.told.emit(
            tr("Repaired as {}. Check it on the map.").format(named), Qgis.MessageLevel.Info
        )


def import_table(workspace: Workspace, source: QgsVectorLayer | Path) -> None:
    """Add a table's rows, but for those that are there already. Broken ones come in, marked."""
    table = detached(source)
    is_quick = read_quickly([source])

    def step() -> None:
        if (audit := workspace.audit) is not None:
            work = partial(_importing, audit, table, workspace.settings.decimal)
            workspace.backlog.work_out(work, partial(make, audit), is_quick)

    def make(audit: Audit, new: _Import) -> None:
        then = partial(report, audit, new)
        commit(
            workspace, tr("Import interactions"), new.change, then, new.extras, may_be_broken=True
        )

    def report(before: Audit, new: _Import) -> None:
        done = tr("Imported {:,} of {:,} rows.").format(len(new.change.added), new.offered)
        level = Qgis.MessageLevel.Success
        more = workspace.audit.broken - before.broken if workspace.audit else 0
        if more > 0:
            done += " " + tr("{:,} of them are broken, or repeat a row.").format(more)
            level = Qgis.MessageLevel.Warning
        workspace.told.emit(done, level)

    workspace.backlog.add(step)


def _importing(audit: Audit, source: LayerSnapshot | Path, decimal: str) -> _Import:
    rows, extras = read_whole(read_detached(source, "interactions"), decimal)
    known = {entry.row.meaning for entry in audit.entries.values()}
    new = np.array([at for at, row in enumerate(rows) if row.meaning not in known], int)
    change = Change(added=[audit.rules.anchored(rows[at]) for at in new])
    return _Import(change, {name: cells[new] for name, cells in extras.items()}, len(rows))
