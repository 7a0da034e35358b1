import os

import pytest
from hypothesis import HealthCheck, settings

from tacmm_lang.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("TACMM_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _private_folders(tmp_path_factory):
    """No test may touch the cache or the history of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TACMM_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("TACMM_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("TACMM_DEBUG", raising=False)

    def call(*arguments):
        with pytest.raises(SystemExit) as status:
            main(list(map(str, arguments)))
        return status.value.code, *capsys.readouterr()

    return call
