import logging

import numba
import pytest

from staplecast.core.compute import kernels


def doubled(x):
    return 2 * x


@pytest.fixture
def notices(monkeypatch, tmp_path, caplog):
    """Counts the notices that a piece of work gives, as if in a new process."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernels, "_kernels", [])
    monkeypatch.setattr(kernels, "log", logging.getLogger(__name__))
    caplog.set_level(logging.INFO, __name__)

    def count(work):
        kernels._say_compiling.cache_clear()
        caplog.clear()
        work()
        return caplog.text.count("Compiling")

    return count


def test_compiling_is_announced_and_loading_from_the_cache_is_not(notices):
    assert notices(lambda: kernels.kernel(doubled)(1)) == 1
    assert notices(lambda: kernels.kernel(doubled)(1)) == 0


def test_compiling_in_worker_processes_is_announced_until_the_cache_is_filled(notices):
    compiled = kernels.kernel(doubled)
    assert notices(kernels.foretell_compiling) == 1
    compiled(1)
    assert notices(kernels.foretell_compiling) == 0
