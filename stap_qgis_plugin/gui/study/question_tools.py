"""Map tools that ask about a run: select link, select zone, and the route between two zones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal

from ...bundle import tr
from ...layers.io.coordinates import moved_points, qgis_crs
from ...solver_core.editing.network.picking import Spot
from ...solver_core.errors import StapError
from ...solver_core.inputs.link_references.names import join_names
from ..canvas.map_tool import LinkTool


class SelectLinkTool(LinkTool):
    asked = pyqtSignal(str)
    only_asks = True
    links: tuple[int, ...] = ()

    def hint(self) -> str:
        return tr(
            "Click a link, on its side of the road, to see whose trips use it. Shift adds more."
        )

    def click(self, spot: Spot, adding: bool) -> None:
        if spot.link is None:
            return
        self.links = tuple(sorted(set(self.links if adding else ()) ^ {spot.link}))
        if self.links:
            self.asked.emit(join_names(spot.roads.rules.names[link] for link in self.links))

    def forget(self) -> None:
        self.links = ()


class ZoneTool(LinkTool):
    """Picks the zone nearest to each click, and asks once it has `needs` of them."""

    asked = pyqtSignal(list)
    only_asks = True
    needs = 1
    zones: tuple[str, ...] = ()

    @property
    def busy(self) -> bool:
        return bool(self.zones)

    def hint(self) -> str:
        if self.zones:
            return tr("From zone {}. Now click near the zone to go to.").format(self.zones[0])
        if self.needs == 2:
            return tr("Click near the zone where the route starts.")
        return tr("Click near a zone to see where its trips go and come from.")

    def hovered(self, spot: Spot) -> Sequence[int]:
        return ()

    def click(self, spot: Spot, adding: bool) -> None:
        places = spot.roads.zone_places()
        crs = self.canvas().mapSettings().destinationCrs()
        if not places:
            raise StapError(tr("No zone is known on the map. First choose the demand."))
        xy = moved_points(np.array(list(places.values())), qgis_crs(spot.roads.network.crs), crs)
        nearest = int(np.hypot(*(xy - spot.point).T).argmin())
        self.zones += (list(places)[nearest],)
        if len(self.zones) == self.needs:
            zones = list(self.zones)
            self.zones = ()
            self.asked.emit(zones)

    def forget(self) -> None:
        self.zones = ()
