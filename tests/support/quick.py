"""The pytest plugin behind `python run.py test --quick`.

It skips a test that needs a browser or starts another Python, as every build and kernel does.
"""

import subprocess
import sys

import pytest


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.skip("it needs a browser"))


@pytest.fixture(scope="session", autouse=True)
def _no_other_python():
    start = subprocess.Popen.__init__

    def start_or_skip(process, args, *more, **options):
        if isinstance(args, list | tuple) and str(args[0]) == sys.executable:
            pytest.skip("it starts another Python")
        start(process, args, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess.Popen, "__init__", start_or_skip)
        yield
