"""What must be read stays in sight in a small dock."""

from qgis.PyQt.QtCore import QCoreApplication

from clusterscan.host.resources import ROOT


def lay_out(user):
    user.dock.resize(380, 560)
    user.dock.show()
    for _ in range(10):
        QCoreApplication.processEvents()


def test_a_long_form_leaves_a_warning_in_sight(user):
    folder = ROOT / "tests" / "data" / "dated"
    user.dock.setup.open([str(folder / "areas.gpkg"), str(folder / "late_start.csv")])
    user.dock.form.data_part.more.setChecked(True)
    lay_out(user)
    page = user.read()
    lay_out(user)
    warnings = page.notices.warnings
    assert "no row" in warnings.text()
    assert warnings.visibleRegion().boundingRect().height() == warnings.height()
