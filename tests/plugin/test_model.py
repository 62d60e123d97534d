"""The example model, as the designer judges it."""

from qgis.core import QgsProcessingModelAlgorithm

from clusterscan.host.resources import MODELS


def test_every_example_model_is_valid_in_the_designer(plugin):
    """Later versions of QGIS overlook a missing value, so the test looks for those itself too."""
    from clusterscan.scripts.lib.models import lacking

    paths = list(MODELS.glob("*.model3"))
    assert paths
    for path in paths:
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(path))
        assert model.validate() == (True, []), "run scripts/models"
        for step in model.childAlgorithms().values():
            assert lacking(step) == [], "run scripts/models"
