"""The summary of a run: its figures, warnings, settings and inputs.

The fields are the keys of its JSON, in their order. Saved runs hold that JSON, so a new field needs
`IfAbsent` or `ONLY_IF_SET`. The types are read at run time, so they are spelt as Python 3.9 needs.
"""

from dataclasses import dataclass
from typing import Annotated, Optional

from ...inputs.fingerprints import InputRecord
from ...settings import READING_OPTIONS, Settings, is_stated
from .json_records import INLINE, ONLY_IF_SET, IfAbsent


@dataclass(frozen=True)
class ClassFigures:
    """One vehicle class's totals, in vehicles."""

    name: str
    column: str  # that of its flows, in the result
    pce: float
    trips: float
    relative_gap: float
    tstt: float
    vmt: Optional[float]


@dataclass(frozen=True)
class CountFigures:
    """How well the flows match the counts."""

    matched: int
    unmatched: int
    geh_under_5: float  # a share of the matched
    percent_rmse: Optional[float]
    r_squared: Optional[float]


@dataclass(frozen=True)
class ControlFigures:
    """How the controlled junctions fare. A drawn ring counts as one."""

    junctions: int
    vehicle_hours: float  # of waiting there
    levels: dict[str, int]  # how many are at each level of service, from "A" to "F"


@dataclass(frozen=True)
class Starts:
    """Where solving from several first loadings ended."""

    starts_converged: int
    equilibria: int
    links_differing: int


@dataclass(frozen=True)
class Saving:
    """What the system optimum saves, in minutes. None unless both solves converged."""

    user_cost: Optional[float]
    saving: Optional[float]


@dataclass(frozen=True)
class Verification:
    """How far the flows are from those at a far tighter gap. None where it was not reached."""

    verified_gap: Optional[float] = None
    delta_tstt: Optional[float] = None
    delta_vmt: Optional[float] = None
    pul: Optional[float] = None  # the share of links that are unconverged


@dataclass(frozen=True)
class Iteration:
    """One step of the convergence history."""

    iteration: int
    relative_gap: float
    seconds: float


@dataclass(frozen=True)
class TotalInBoth:
    """A total in the base, and in the run that is compared with it."""

    base: Optional[float]
    other: Optional[float]


@dataclass(frozen=True)
class ComparisonTotals:
    """How a run differs from a base, over the whole network."""

    tstt: TotalInBoth
    vmt: TotalInBoth
    delay: TotalInBoth
    links_changed: int
    links_only_in_base: int
    links_only_in_other: int
    warnings: Annotated[tuple[str, ...], IfAbsent(())]


@dataclass(frozen=True)
class Summary:
    """All that a run reports beside its tables. Times are in minutes, and flows in car units."""

    converged: bool
    stopped_by: str
    relative_gap: float
    target_gap: float
    iterations: int
    seconds: float
    algorithm: str
    engine: str
    objective: Optional[float]
    system_optimum: Annotated[bool, IfAbsent(False)]
    tstt: float
    vmt: Optional[float]
    length_unit: Optional[str]
    speed_unit: Optional[str]
    period: float
    symmetric: bool
    case: str
    unique: str
    diagnosis: str
    links: int
    zones: int
    interactions: int
    turns_banned: Annotated[int, IfAbsent(0)]
    turn_minutes: Annotated[float, IfAbsent(0.0)]
    junctions: Annotated[int, IfAbsent(0)]
    classes: Annotated[tuple[ClassFigures, ...], IfAbsent(())]
    trips: float
    trips_within_zones: float
    trips_unroutable: Annotated[float, IfAbsent(0.0)]
    through_zones: bool
    links_over_capacity: int
    links_unconverged: int
    merges: Annotated[int, IfAbsent(0)]
    merges_queuing: Annotated[int, IfAbsent(0)]
    merges_differing: Annotated[int, IfAbsent(0)]
    status_basis: str
    warnings: tuple[str, ...]
    damping: Annotated[float, IfAbsent(1.0)]
    oscillating_links: Annotated[Optional[tuple[str, ...]], ONLY_IF_SET]
    starts: Annotated[Optional[Starts], INLINE]
    assumptions: tuple[str, ...]
    counts: Annotated[Optional[CountFigures], IfAbsent(None)]
    scenario: Annotated[str, IfAbsent("")]
    warm_start: Annotated[bool, IfAbsent(False)]
    settings: Annotated[dict[str, object], IfAbsent({})]  # by the names of `Settings`
    inputs: Annotated[Optional[tuple[InputRecord, ...]], ONLY_IF_SET]
    fingerprint: Annotated[str, IfAbsent("")]
    date: Annotated[str, IfAbsent("")]
    version: str
    optimum: Annotated[Optional[Saving], INLINE]
    verification: Annotated[Optional[Verification], INLINE]
    history: tuple[Iteration, ...]
    comparison: Annotated[Optional[ComparisonTotals], ONLY_IF_SET] = None
    controls: Annotated[Optional[ControlFigures], ONLY_IF_SET] = None
    # What the user gave, where `settings` does not show it. None is a weight left to the files.
    settings_asked: Annotated[Optional[dict[str, object]], ONLY_IF_SET] = None

    def was_read_with(self, settings: Settings) -> bool:
        """Tell whether the user asked for this run with the same fields and reading settings."""
        asked = self.settings_asked or {}
        for name in (*self.reading_options, "fields"):
            value = getattr(settings, name)
            if name in asked and not is_stated(value):
                value = None
            if asked.get(name, self.settings.get(name)) != value:
                return False
        return True

    @property
    def is_scored(self) -> bool:
        """Whether the run is set against the counts. They describe the base, and no scenario."""
        return not self.scenario

    @property
    def score(self) -> Optional[CountFigures]:
        """The fit to the counts, where there is one to show."""
        return self.counts if self.is_scored else None

    @property
    def reading_options(self) -> list[str]:
        """The reading settings that could change this run. The driving side needs controls."""
        return [name for name in READING_OPTIONS if name != "driving_side" or self.controls]

    @property
    def chosen_fields(self) -> dict[str, str]:
        """The field that the user chose for each role, where it was not left to be guessed."""
        chosen = self.settings.get("fields")
        return chosen if isinstance(chosen, dict) else {}
