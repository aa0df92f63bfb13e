from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from scripts.translations import texts
from stap_qgis_plugin.bundle import CONTEXT
from stap_qgis_plugin.gui.assignment.dialog import AssignmentDialog


class Listener(QTranslator):
    def __init__(self):
        super().__init__()
        self.asked = set()

    def translate(self, context, text, *_):
        if context == CONTEXT and text:
            self.asked.add(text)


def test_every_text_of_the_dialog_and_the_algorithms_is_extracted(plugin, project):
    QCoreApplication.installTranslator(listener := Listener())
    try:
        dialog = AssignmentDialog(plugin._iface)
        dialog.follow_project()
        dialog.open_example()
        for box in dialog.inputs.boxes.values():
            box.setCollapsed(False)
        dialog.present()
        for algorithm in QgsApplication.processingRegistry().providerById("stap").algorithms():
            fresh = algorithm.create()
            assert fresh.displayName()
            assert fresh.shortHelpString()
        dialog.shut_down()
        sip.delete(dialog)
    finally:
        QCoreApplication.removeTranslator(listener)
    assert {"Relative gap", "Free-flow time", "Traffic through zones"} <= listener.asked
    assert listener.asked - set(texts()) == set()
