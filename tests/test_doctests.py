import doctest
import importlib
import pkgutil

import corruflow


def test_examples_in_docstrings():
    outcomes = {}
    for found in pkgutil.walk_packages(corruflow.__path__, "corruflow."):
        if ">>> " in found.module_finder.find_spec(found.name).loader.get_source(found.name):
            outcomes[found.name] = doctest.testmod(importlib.import_module(found.name))
    assert len(outcomes) > 20
    assert not [name for name, (failed, tried) in outcomes.items() if failed or not tried]
