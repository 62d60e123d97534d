"""What the dock says beside the table of clusters."""

import pytest
from qgis.core import QgsProject
from support import own_files as own
from support.layers import make_layer, squares

from clusterscan.ui.notices import by_labels


@pytest.mark.parametrize("count", [2, 5])
def test_each_site_is_answered_in_words(user, tmp_path, count):
    user.dock.setup.open([own.districts(tmp_path, "Deaths", "Pop_2020")])
    user.dock.setup.chooser.at_site.click()
    rows = [
        {"name": f"<b>Plant {n}", "wkt": "POINT({} {})".format(*own.centre(area))}
        for n, area in enumerate([own.HOT[0], 48, 47, 41, 46][:count])
    ]
    sites = QgsProject.instance().addMapLayer(make_layer(rows, "Point", "EPSG:32632"))
    user.start(CENTRES=sites.id(), MAX_SHARE=10)
    user.finish()
    page = user.dock.results
    said = f"{page.headline.text()} {page.sites.text()}"
    assert said.count("<b>Plant 0: There is a significant excess.") == 1
    assert all(said.count(f"<b>Plant {n}: No ") >= 1 for n in range(1, count))
    assert "The window that stands out most reaches" in page.sites.text().splitlines()[0]
    user.dock.setup.chooser.anywhere.click()
    user.start()
    user.finish()
    assert page.sites.isHidden()


def test_the_rows_of_the_log_stay_out_of_the_status_line(user):
    user.use(squares())
    user.start(REPLICATES=99)
    feedback, said = user.dock.running.feedback, []
    feedback.said.connect(said.append)
    user.finish()
    assert any(" | " in line for line in feedback.lines)
    assert "Preparing the results" in said
    assert not any(" | " in line for line in said)


def test_help_names_its_page_where_there_is_no_browser(user, monkeypatch):
    monkeypatch.setattr("clusterscan.host.manual.open_page", lambda name: False)
    user.dock.help.click()
    assert user.dock.status.text().startswith("No browser could be started. The page is file:")


def test_a_setting_of_another_method_goes_by_its_label_alone(user):
    text = "1 area (NEW_YORK) needs a Date of the population (POPULATION_DATE)."
    assert by_labels(text, user.dock.form.algorithm) == (
        "1 area (NEW_YORK) needs a Date of the population."
    )
