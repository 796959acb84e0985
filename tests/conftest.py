import os

import pytest
from hypothesis import HealthCheck, settings

from ingest import rules
from ingest.store.folder import Store

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=100,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store", rules.load(), create=True) as opened:
        yield opened


@pytest.fixture(scope="session")
def need():
    """Skips a test for want of an outside tool or file, but never in CI."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        return present

    return check
