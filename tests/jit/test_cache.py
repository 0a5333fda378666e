"""The disk cache, and other versions and settings of Numba. Each case is a new process."""

import compileall
import os
import re
import shutil
import subprocess
import sys
import time
import types
from pathlib import Path

import numba
import pytest

import permcount
from permcount.base import sources
from permcount.execution import remote
from permcount.jit import cache, cache_folders

pytestmark = pytest.mark.slow

PACKAGE = Path(permcount.__file__).parent


CALL = """
import numpy as np
from permcount.reading.ranking_kernel import rank_consecutive as kernel
out = np.empty((1, 3), np.uint32)
assert kernel(np.array([[7, 5, 6]]), out, np.zeros(1, "u8")) and out.tolist() == [[2, 0, 1]]
print("cached" if kernel.stats.cache_hits else "compiled")
"""


@pytest.fixture
def python(tmp_path):
    def run(code, **settings):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | settings
        done = subprocess.run([sys.executable, "-c", code], env=settings, capture_output=True)
        return (done.stdout + done.stderr).decode().strip()

    return run


def test_unlike_processors_share_no_file(python, tmp_path):
    other = {"NUMBA_CPU_NAME": "generic"}
    assert [python(CALL), python(CALL, **other)] == ["compiled"] * 2
    assert [python(CALL), python(CALL, **other)] == ["cached"] * 2
    assert len({path.parent for path in tmp_path.rglob("*.nbc")}) == 2


def copy_of_package(folder, comment=""):
    """A copy in this folder, with the comment added to one of the kernels' tools."""
    package = folder / "permcount"
    shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    with open(package / "jit" / "wide.py", "a") as source:
        source.write(comment)
    return package


def importing_from(path, code=CALL):
    return f"import sys; sys.path.insert(0, {str(path)!r})\n{code}"


def files_with_compiled_code(package):
    """They are known here by their decorators, whatever their names and folders."""
    decorator = re.compile(r"^@(kernel|helper|intrinsic)\b", re.MULTILINE)
    found = [path for path in package.rglob("*.py") if decorator.search(path.read_text("utf-8"))]
    assert len(found) > 35
    return found


def test_an_edit_to_any_kernel_changes_the_key_and_the_check_of_a_worker(tmp_path, monkeypatch):
    package = copy_of_package(tmp_path)
    monkeypatch.setattr(sources, "resources", types.SimpleNamespace(files=lambda name: package))

    def checksums():
        return sources.source_checksum(cache.may_be_compiled), remote._sources.__wrapped__()

    key, check = checksums()
    assert key == cache.SOURCES
    for path in files_with_compiled_code(package):
        with open(path, "a") as source:
            source.write("# edited\n")
        new_key, new_check = checksums()
        assert new_key != key and new_check != check, path
        key, check = new_key, new_check
    (package / "counting.py").write_text("")
    new_key, new_check = checksums()
    assert new_key == key and new_check != check


def test_kernels_of_one_name_in_two_folders_have_their_own_files(python, tmp_path):
    package = copy_of_package(tmp_path / "twins")
    for folder, answer in (("stats", 1), ("batch", 2)):
        source = f"from permcount.jit.decorators import kernel\n@kernel\ndef f(): return {answer}"
        (package / folder / "twin_kernel.py").write_text(source)
    call = (
        "import permcount.stats.twin_kernel as a, permcount.batch.twin_kernel as b\n"
        "print(a.f(), b.f(), len(b.f.stats.cache_hits))"
    )
    call = importing_from(package.parent, call)
    assert [python(call), python(call)] == ["1 2 0", "1 2 1"]


def test_environments_share_the_folder_and_keep_their_own_kernels(python, tmp_path):
    package = copy_of_package(tmp_path / "other", "# another version\n")
    other = importing_from(package.parent)
    assert [python(CALL), python(other)] == ["compiled"] * 2
    assert [python(CALL), python(other)] == ["cached"] * 2
    assert {path.suffix for path in package.rglob("__pycache__/*")} <= {".pyc"}


def test_versions_in_zips_keep_their_own_kernels_and_find_their_tables(python, tmp_path):
    zips = []
    for name, comment in (("same", ""), ("other", "# another version\n")):
        folder = copy_of_package(tmp_path / name, comment).parent
        zips.append(shutil.make_archive(folder, "zip", folder))
    same, other = map(importing_from, zips)
    assert [python(same), python(other), python(CALL)] == ["compiled", "compiled", "cached"]
    reading = "from permcount.planning.formulas import read_shipped; print(len(read_shipped(6)))"
    assert python(importing_from(zips[0], reading)) == "874"


def test_nothing_is_cached_without_the_sources(python, tmp_path):
    package = copy_of_package(tmp_path / "frozen")
    assert compileall.compile_dir(package, quiet=1, legacy=True)
    for source in list(package.rglob("*.py")):
        source.unlink()
    assert python(importing_from(package.parent)) == "compiled"
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs a privilege")
def test_what_an_editor_leaves_is_passed_over(python, tmp_path):
    package = copy_of_package(tmp_path / "edited")
    for name in ("jit/.#wide.py", "jit/moved.py", "stats/.#nulls.py", "stats/moved.py"):
        (package / name).symlink_to("nowhere")
    (package / "jit" / "._wide.py").write_bytes(b"\0\xff")
    wide = package / "jit" / "wide.py"
    wide.write_bytes(wide.read_bytes().replace(b"\n", b"\r\n"))
    call = f"{CALL}\nfrom permcount.execution import remote; print(remote._version())"
    first, second = python(call), python(importing_from(package.parent, call))
    assert first.startswith("compiled")
    assert second == first.replace("compiled", "cached")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have other cache folders")
@pytest.mark.parametrize(("variable", "folder"), [("{}/xdg", "xdg"), ("", ".cache")])
def test_the_default_is_the_users_cache_folder(variable, folder, python, tmp_path):
    settings = {"HOME": str(tmp_path), "XDG_CACHE_HOME": variable.format(tmp_path)}
    assert python(CALL, NUMBA_CACHE_DIR="", **settings) == "compiled"
    assert len(list(tmp_path.glob(f"{folder}/permcount/*/*.nbc"))) == 1


def with_zeros_in_its_code(content):
    start = content.index(b"\x7fELF") + 64 if b"\x7fELF" in content else len(content) // 2
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.parametrize("damage", [lambda content: content[:1000], with_zeros_in_its_code])
def test_a_damaged_file_is_replaced(damage, python, tmp_path):
    assert python(CALL) == "compiled"
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [python(CALL), python(CALL)] == ["compiled", "cached"]
    assert list(path.parent.iterdir()) == [path]


def last_used(folder, days_ago, size=0):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "file").write_bytes(bytes(size))
    then = time.time() - days_ago * 86_400
    os.utime(folder, (then, then))


def test_a_build_is_kept_while_it_is_used(python, tmp_path):
    root = tmp_path / "permcount"
    assert python(CALL) == "compiled"
    (ours,) = root.iterdir()
    for folder in (ours, root / "kernels-old", root / "notes"):
        last_used(folder, 31)
    last_used(root / "kernels-recent", 29)
    assert python(CALL) == "cached"
    assert python(CALL, NUMBA_CPU_NAME="generic") == "compiled"
    names = {path.name for path in root.iterdir()}
    assert {ours.name, "notes", "kernels-recent"} <= names
    assert "kernels-old" not in names


def test_the_cache_has_a_largest_size(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_folders, "MOST_BYTES", 250)
    for days in range(5):
        last_used(tmp_path / f"kernels-{days}", days, size=100)
    cache_folders.remove_unused(keep=tmp_path / "kernels-4")
    assert sorted(path.name[-1] for path in tmp_path.iterdir()) == ["0", "1", "4"]


@pytest.mark.parametrize(
    "setting",
    [
        pytest.param(
            "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
            "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="it has no resource"),
        ),
        "import os; os.environ['NUMBA_CACHE_DIR'] = os.devnull",
        "from numba.core import compiler, cpu; del compiler.CompileResult._reduce;"
        "del cpu.CPUTargetOptions.__mro__[1]._nrt",
    ],
    ids=["full disk", "no folder to write in", "no private options"],
)
def test_it_counts_without_a_cache(setting, python, tmp_path):
    assert python(f"{setting}\n{CALL}") == "compiled"
    assert not list(tmp_path.rglob("*.nbc"))


def test_what_cannot_work_says_why(python):
    error = python(
        "import permcount; print('imported'); permcount.count('21', '21')", NUMBA_DISABLE_JIT="1"
    )
    assert error.startswith("imported")
    assert error.endswith("unset NUMBA_DISABLE_JIT")
    error = python("import numba.extending; del numba.extending.models; import permcount")
    assert f"Numba {numba.__version__}" in error.splitlines()[-1]
