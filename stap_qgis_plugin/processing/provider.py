"""STAP in the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..bundle import icon
from ..solver_core.studies.catalogue import STUDIES
from .assign import Assign
from .check import Check
from .compare import Compare
from .connectors import Connectors
from .desire import Desire
from .detect import Detect
from .effect import Effect
from .export import Export
from .gravity import Gravity
from .importing import Import
from .questions import Route, SelectLink, Skims
from .report import WriteReport
from .studies import StudyAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "stap"

    def name(self) -> str:
        return "STAP"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (
            *(Assign, Check, Compare, Connectors, Desire, Detect, Effect, Export),
            *(Gravity, Import, Route, SelectLink, Skims, WriteReport),
        ):
            self.addAlgorithm(algorithm())
        for study in STUDIES:
            self.addAlgorithm(StudyAlgorithm(study))
