"""The page that follows a run, and says how it ended."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser, QVBoxLayout, QWidget

from ..bundle import tr
from ..solver_core.algorithms.solution import EQUILIBRIUM_GAP, SOLVING, VERIFYING, Progress
from ..solver_core.analysis.verdict import gap_text, headline_figures, progress_text, verdict
from .chart import BLUE, ORANGE, Axis, Chart, Series, round_ticks
from .wording import for_dialog

GOOD, BAD = "#2e8b57", "#d9480f"  # legible on light and dark themes
DOTS_UP_TO = 40  # iterations
REDRAW_MILLISECONDS = 80  # iterations can come faster than a chart is drawn


class ResultPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.text, self.chart = QTextBrowser(), Chart()
        self._gaps: list[float] = []
        self._progress: Progress | None = None
        self._target = EQUILIBRIUM_GAP
        self._redraw = QTimer(self, singleShot=True, interval=REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(self._draw_progress)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text, 3)
        self.restart = QPushButton(tr("Look for Other Equilibria"), autoDefault=False)
        layout.addWidget(self.restart)
        layout.addWidget(self.chart, 2)
        self.clear()

    def clear(self, text: str = "") -> None:
        self._gaps, self._progress = [], None
        self.text.setPlainText(text or tr("There is no run yet. Choose the inputs and press Run."))
        self.chart.hide()
        self.restart.hide()

    def show_progress(self, progress: Progress) -> None:
        self._progress = progress
        if progress.stage in (SOLVING, VERIFYING):
            self._target = progress.target_gap
        if progress.iteration and progress.stage in (SOLVING, VERIFYING):
            self._gaps[progress.iteration - 1 :] = [progress.relative_gap]
        if not self._redraw.isActive():
            self._redraw.start()

    def show_summary(self, summary: Mapping[str, Any]) -> None:
        self._gaps = [step["relative_gap"] for step in summary["history"]]
        self._progress = None
        self._plot(summary["target_gap"])
        self.restart.setVisible(summary["unique"] == "nothing" and "equilibria" not in summary)
        figures = "".join(
            f"<tr><td>{escape(name)}&nbsp;&nbsp;</td><td>{escape(value)}</td></tr>"
            for name, value in headline_figures(summary)
        )
        self.text.setHtml(
            _lead(verdict(summary), GOOD if summary["converged"] else BAD)
            + f"<table>{figures}</table>"
            + section(tr("Warnings ({})").format(len(summary["warnings"])), summary["warnings"])
            + f"<p>{escape(summary['diagnosis'])}</p>"
            + section(tr("What was assumed"), summary["assumptions"])
        )

    def show_errors(self, errors: Iterable[str]) -> None:
        self.clear()
        lines = [line for error in errors for line in error.splitlines() if line.strip()]
        paragraphs = "".join(f"<p>{escape(for_dialog(line))}</p>" for line in lines)
        self.text.setHtml(_lead(tr("There is no result."), BAD) + paragraphs)

    def _draw_progress(self) -> None:
        if self._progress is not None:
            self.text.setPlainText(progress_text(self._progress))
            if self._gaps:
                self._plot(self._target)

    def _plot(self, target: float) -> None:
        floor = min(target, EQUILIBRIUM_GAP) / 100  # a gap of 0 has no logarithm
        powers = [math.log10(max(gap, floor)) for gap in self._gaps]
        goal = math.log10(target)
        low, high = math.ceil(min(*powers, goal)) - 1, math.floor(max(*powers, goal)) + 1
        x = Axis(tr("Iteration"), round_ticks(0, max(len(powers), 5), 1))
        y = Axis(tr("Relative gap"), range(low, high + 1), lambda power: gap_text(10.0**power))
        line = Series("", list(enumerate(powers, 1)), BLUE, dots=len(powers) <= DOTS_UP_TO)
        aim = Series(tr("Target"), [(0, goal), (x.ticks[-1], goal)], ORANGE, Qt.PenStyle.DashLine)
        self.chart.plot(x, y, [aim, line])
        self.chart.show()


def _lead(sentence: str, colour: str) -> str:
    """The sentence with its opening words picked out."""
    end = min(at for at in (sentence.find(":"), sentence.find("."), len(sentence)) if at > 0) + 1
    return f'<p><b style="color: {colour}">{escape(sentence[:end])}</b>{escape(sentence[end:])}</p>'


def section(title: str, lines: Iterable[str]) -> str:
    items = "".join(
        f'<li style="margin-left: -24px">{escape(for_dialog(line))}</li>' for line in lines
    )
    heading = f'<p style="margin-bottom: 0"><b>{escape(title)}</b></p>'
    return f'{heading}<ul style="margin-top: 0">{items}</ul>' if items else ""
