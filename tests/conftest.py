import tomllib
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def source_folders():
    """The folder of each top-level package."""
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    return project["tool"]["setuptools"]["package-dir"]


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test may rest on a build's proof that an earlier run has left in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def pytest_itemcollected(item):
    if "browser" in item.fixturenames:
        item.add_marker(pytest.mark.external)
