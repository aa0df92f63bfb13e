from scripts.qgis_app import run_in_qgis

WAYS = ("save the layer", "save the project", "stop editing", "close the project")


def test_qgis_own_buttons_store_an_edit_that_waits(tmp_path):
    stored = run_in_qgis(
        "tests.plugin.application.waiting_edits:leave_by_each_way",
        tmp_path / "profile",
        fast_engine=False,
        folder=str(tmp_path),
    )
    assert stored == {way: way for way in WAYS}
