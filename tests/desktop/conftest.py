import pytest


@pytest.fixture(scope="session")
def empty_desktop(tmp_path_factory, qgis_app):
    """A function that returns this process's desktop, emptied. One that crashed is replaced."""
    from support.desktop import Desktop

    started = []

    def emptied():
        if not started or not started[-1].is_open:
            started.append(Desktop(tmp_path_factory.mktemp("profile")))
        started[-1].start_afresh()
        return started[-1]

    yield emptied
    for one in started:
        one.close()


@pytest.fixture
def desktop(empty_desktop):
    return empty_desktop()
