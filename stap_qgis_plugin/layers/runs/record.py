"""What a result layer remembers of its run, and how the runs of a project are found."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ...bundle import tr
from ...solver_core.analysis.display.saved_summary import parse_summary
from ...solver_core.analysis.run.json_records import to_json
from ...solver_core.analysis.run.summary import Summary
from ..io.storage import STATE_SUFFIX, file_of
from ..styles.results import FLOW, VIEWS

PROPERTY = "stap/run"
STALE_PROPERTY = "stap/stale"
HARMLESS_PROPERTY = "stap/harmless/"  # and an input's fingerprint; holds the one that it has now
FORMAT_VERSION = 1
RECORDS_CACHED = 256  # some eight for each run of a project


@dataclass(frozen=True)
class RunLayer:
    """A layer that shows one view of a run."""

    layer: QgsVectorLayer
    number: int
    view: str
    summary: Summary

    @property
    def scenario(self) -> str:
        return self.summary.scenario

    @property
    def title(self) -> str:
        return run_title(self.number, self.summary)

    @property
    def stale(self) -> str:
        """The names of the inputs and settings that have changed since."""
        return str(self.layer.customProperty(STALE_PROPERTY, ""))

    @property
    def summary_as_now(self) -> Summary:
        """Its summary, with the present fingerprints of inputs that only gained unused fields."""
        if self.summary.inputs is None:
            return self.summary
        inputs = (
            replace(each, fingerprint=self._fingerprint_now(each.fingerprint))
            for each in self.summary.inputs
        )
        return replace(self.summary, inputs=tuple(inputs))

    def _fingerprint_now(self, then: str) -> str:
        return str(self.layer.customProperty(HARMLESS_PROPERTY + then, then))

    def store_harmless(self, now_of: dict[str, str]) -> None:
        """Note the inputs that only gained unused fields: each old fingerprint with the new."""
        for then in (each.fingerprint for each in self.summary.inputs or ()):
            if then in now_of:
                self.layer.setCustomProperty(HARMLESS_PROPERTY + then, now_of[then])
            else:
                self.layer.removeCustomProperty(HARMLESS_PROPERTY + then)

    @property
    def state(self) -> Path | None:
        """The file of its saved state, if there is one."""
        file = file_of(self.layer)
        if file is None:
            return None
        state = file.with_suffix(STATE_SUFFIX)
        return state if state.exists() else None

    def store(self) -> None:
        """Write the record into the layer, where the project saves it."""
        stored = {
            "version": FORMAT_VERSION,
            "number": self.number,
            "view": self.view,
            "summary": to_json(self.summary),
        }
        self.layer.setCustomProperty(PROPERTY, json.dumps(stored))

    def store_sources(self, sources: list[str]) -> None:
        """Note where each input now lies, and keep any keys that a later version has added."""
        stored = json.loads(self.layer.customProperty(PROPERTY))
        for entry, source in zip(stored["summary"]["inputs"], sources):
            entry["source"] = source
        self.layer.setCustomProperty(PROPERTY, json.dumps(stored))


class _Record(NamedTuple):
    number: int
    view: str
    summary: Summary


def run_title(number: int, summary: Summary) -> str:
    """Name a run by its number and its scenario."""
    title = tr("Run {}").format(number)
    return f"{title}: {summary.scenario}" if summary.scenario else title


def stale_mark() -> str:
    """Give what follows the name of a stale run, in the legend and in lists."""
    return tr(" (stale)")


def stale_text(changed: str, title: str = "") -> str:
    """Say that a run is stale. `changed` names the inputs, as `RunLayer.stale` does."""
    return tr("{} is stale: {} changed after it.").format(title or tr("This run"), changed)


def run_of(layer: QgsMapLayer | None) -> RunLayer | None:
    """Read a layer's run. None for any other layer, a damaged one, or a later version's."""
    text = layer.customProperty(PROPERTY, "") if layer is not None else ""
    record = _read_record(text) if isinstance(text, str) else None
    return RunLayer(layer, record.number, record.view, record.summary) if record else None


@lru_cache(maxsize=RECORDS_CACHED)  # every look at a project's runs comes here for each layer
def _read_record(text: str) -> _Record | None:
    try:
        stored = json.loads(text)
        summary = _summary_in(json.dumps(stored["summary"]))
        if summary is None or stored["version"] > FORMAT_VERSION:
            return None
        return _Record(int(stored["number"]), str(stored["view"]), summary)
    except (ValueError, LookupError, TypeError, ArithmeticError):
        return None


@lru_cache(maxsize=1)  # the views of a run follow each other, and have the same summary
def _summary_in(text: str) -> Summary | None:
    return parse_summary(text)


def forget_records() -> None:
    """Empty the cache of parsed records, so that removed runs do not stay in memory."""
    _read_record.cache_clear()
    _summary_in.cache_clear()


def unreadable_results(project: QgsProject) -> list[QgsMapLayer]:
    """List the result layers whose record or file is of no use."""
    results = (layer for layer in project.mapLayers().values() if layer.customProperty(PROPERTY))
    return [layer for layer in results if run_of(layer) is None or not layer.isValid()]


def run_layers(project: QgsProject) -> Iterator[RunLayer]:
    """Give every layer of every run in the project."""
    return filter(None, map(run_of, project.mapLayers().values()))


def next_run_number(project: QgsProject) -> int:
    return 1 + max((run.number for run in run_layers(project)), default=0)


def runs(project: QgsProject) -> list[RunLayer]:
    """List one view of each run's flows, oldest first."""
    views = (run for run in run_layers(project) if run.view in VIEWS and run.layer.isValid())
    ordered = sorted(views, key=lambda run: (run.number, run.view == FLOW))
    return list({run.number: run for run in ordered}.values())


def latest_run(project: QgsProject, scenario: str | None = None) -> RunLayer | None:
    """Find the latest run of any scenario, or of one. The base's name is empty."""
    return next((run for run in runs(project)[::-1] if scenario in (None, run.scenario)), None)


def part_of(project: QgsProject, run: RunLayer, view: str) -> RunLayer | None:
    """Find another layer of the same run, such as its merges."""
    return next((r for r in run_layers(project) if (r.number, r.view) == (run.number, view)), None)
