import pytest


@pytest.fixture(autouse=True, scope="session")
def _private_folders(tmp_path_factory):
    """No test may touch the cache or the history of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TACMM_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("TACMM_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        yield
