from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real graphs beside the checkout. They state no licence, so they are not in it."""
    if not (SHARED_DATA / "hep.txt").exists():
        pytest.skip("the real graphs are not in ../shared/data")
    return SHARED_DATA
