from threading import Event

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsTask
from qgis.PyQt.QtCore import QThreadPool

from scripts.in_qgis.user import pause, wait_until
from stap_qgis_plugin.compat import keep_task_threads

UNUSED = "EPSG:28355"


def test_a_crs_that_a_task_made_first_outlasts_the_task(plugin):
    def make(_):
        QgsCoordinateReferenceSystem(UNUSED)
        made.set()
        taken.wait(10)

    QThreadPool.globalInstance().setExpiryTimeout(10)  # milliseconds, for Qt's 30 s
    keep_task_threads()
    made, taken = Event(), Event()
    task = QgsTask.fromFunction("CRS", make)
    QgsApplication.taskManager().addTask(task)
    wait_until(made.is_set)
    crs = QgsCoordinateReferenceSystem(UNUSED)
    taken.set()
    pause(0.3)
    assert "MGA zone 55" in crs.toWkt()
