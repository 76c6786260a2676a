import importlib
import logging
import subprocess
import sys

import numba
import pytest

from staplecast.core.compute import kernel_cache, kernels


def doubled(x):
    return 2 * x


@pytest.fixture
def notices(monkeypatch, tmp_path, caplog):
    """Counts the notices that a piece of work gives, as if in a new process."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernels, "_caches", [])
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


@pytest.fixture
def outermost(monkeypatch, tmp_path):
    """Writes three files, whose kernels call one another, and imports the outermost as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(kernels, "_caches", [])

    def load(inner="x", step=0):
        files = {
            "k_steps": f"STEP = {step}",
            "k_inner": f"import numpy as np\nfrom k_steps import STEP\n@kernel\ndef inner(x): return {inner} + STEP",
            "k_middle": "import k_inner\n@kernel\ndef middle(x): return k_inner.inner(x)",
            "k_outer": "from k_middle import middle\n@kernel\ndef outer(x): return middle(x)",
        }
        for name, text in files.items():
            file, text = tmp_path / f"{name}.py", f"from staplecast.core.compute.kernels import kernel\n{text}"
            if not file.exists() or file.read_text() != text:
                file.write_text(text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("k_outer").outer

    return load


def test_a_kernel_is_compiled_again_when_a_kernel_or_constant_in_another_file_changes(outermost):
    assert outermost()(5) == 5
    unchanged = outermost()
    assert (unchanged(5), unchanged.stats.cache_misses) == (5, {})
    assert outermost("3 * x")(5) == 15
    assert outermost("3 * x", step=1)(5) == 16


def test_a_new_process_runs_a_cached_kernel_without_setting_up_the_compiler(outermost, tmp_path):
    assert outermost("len(np.ones(x))")(5) == 5
    code = "import sys, k_outer; assert k_outer.outer(5) == 5 and 'numba.np.linalg' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_a_kernel_runs_where_no_cache_can_be_written_and_names_the_remedy(outermost, monkeypatch, tmp_path, caplog):
    (tmp_path / "__pycache__").touch()  # unlike a folder without permissions, a file in the way stops root too
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "__pycache__"))
    monkeypatch.setattr(kernel_cache, "log", logging.getLogger(__name__))
    kernel_cache._say_uncached.cache_clear()
    assert outermost()(5) == 5
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1
