"""The compile cache, on a small package of kernels that stands in for Recon's."""

import os
import shutil
import subprocess
import sys

import pytest

from recon.jit import probes
from recon.jit.cache import Store
from tests.processes import long, outcome, small_job, with_own_mounts
from tests.support import RECON, ROOT, mpiexec

SOURCES = {
    "__init__.py": "",
    "constants.py": "FACTOR = 2\n",
    "inner.py": """
from recon import constants
from recon.jit import kernel

@kernel
def scaled(x):
    return constants.FACTOR * x
""",
    "outer.py": """
from recon.inner import (
    scaled,
)
from recon.jit import kernel

@kernel
def total(x):
    return scaled(x) + 1
""",
    "bits.py": """
import numpy as np
from recon.inner import scaled
from recon.jit import allocating_kernel, inline_kernel, trailing_zeros

@inline_kernel
def zeros(bits):
    return trailing_zeros(bits)

@allocating_kernel
def summary(bits):
    found = np.empty(4, np.int64)
    found[0], found[1], found[2], found[3] = zeros(0), zeros(bits), zeros(bits << 60), scaled(bits)
    return found
""",
}
ASK = """
import sys
from recon.outer import total
print(total(eval(sys.argv[1])), "cached" if total.stats.cache_hits else "compiled")
"""


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "install" / "recon"
    package.mkdir(parents=True)
    shutil.copytree(ROOT / "recon" / "jit", package / "jit")
    for name in ("compiling.py", "errors.py"):
        shutil.copy(ROOT / "recon" / name, package)
    for name, text in SOURCES.items():
        (package / name).write_text(text)
    return package


def environment(home, **more):
    names = ("HOME", "XDG_CACHE_HOME", "TMPDIR", "TEMP", "TMP")
    inherited = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return inherited | dict.fromkeys(names, str(home)) | {"PYTHONDONTWRITEBYTECODE": "1"} | more


def ask(install, *arguments):
    """Call the kernel in a process for each argument, all at once."""
    options = {"cwd": install.parent, "env": environment(install.parents[1]), "text": True}
    processes = [
        subprocess.Popen([sys.executable, "-c", ASK, argument], stdout=subprocess.PIPE, **options)
        for argument in arguments
    ]
    return [process.communicate(timeout=300)[0].strip() for process in processes]


@long
def test_a_cold_start_on_many_ranks_then_an_upgrade_over_the_old_cache(install):
    assert [text.split()[0] for text in ask(install, "3", "0.25")] == ["7", "1.5"]
    assert ask(install, "3", "0.25") == ["7 cached", "1.5 cached"]
    (install / "constants.py").write_text("FACTOR = 5\n")
    assert ask(install, "3") == ["16 compiled"]


def test_a_damaged_or_unwritable_cache_entry_is_a_miss(tmp_path):
    store = Store(tmp_path, ask)
    store.save(("key",), b"code")
    assert (store.load(("key",)), store.load(("other",))) == (b"code", None)
    [entry] = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-1])
    assert store.load(("key",)) is None
    entry.unlink()
    entry.mkdir()
    store.save(("key",), b"code")
    assert store.load(("key",)) is None


def rewritten(function, old, new):
    """Return code that edits one of numba's functions, as a later release might."""
    return f"""
source = textwrap.dedent(inspect.getsource({function}))
assert {old!r} in source
edited = {{}}
exec(source.replace({old!r}, {new!r}), {function}.__globals__, edited)
[{function}] = edited.values()
"""


def ignored(option):
    return f"cpu.CPUTargetOptions.{option} = options.TargetOptions.Mapping('no_cfunc_wrapper')"


COMPILE = "dispatcher.Dispatcher.compile"
# Each case changes numba in one way, and names the parts that Recon must then do without.
CHANGES = {
    "options are gone": (
        "del cpu._options_mixin._nrt, cpu._options_mixin.forceinline",
        ["_nrt", "forceinline"],
    ),
    "options are ignored": (
        f"{ignored('_nrt')}; {ignored('forceinline')}",
        ["_nrt", "forceinline"],
    ),
    "libraries have moved": ("del codegen.JITCodeLibrary", ["linking"]),
    "functions are typed otherwise": (
        "typeof.typeof_impl.register(dispatcher.Dispatcher)"
        "(lambda function, _: numba.types.Dispatcher(function))",
        ["linking"],
    ),
    "calls are typed otherwise": (
        "dispatcher.Dispatcher._renamed = dispatcher.Dispatcher.get_call_template"
        + rewritten("numba.types.Dispatcher.get_call_type", "get_call_template", "_renamed"),
        ["linking"],
    ),
    "the intrinsic is gone": ("del numbers.trailing_zeros", ["trailing_zeros"]),
    "the intrinsic takes more": (
        "numbers.trailing_zeros = numba.njit(lambda bits, width: 0)",
        ["trailing_zeros"],
    ),
    "the intrinsic differs at 0": (
        "old = numbers.trailing_zeros\n"
        "numbers.trailing_zeros = numba.njit(lambda bits: old(bits) % 64)",
        ["trailing_zeros"],
    ),
    "the cache is no longer asked": (
        "dispatcher.Dispatcher._renamed = caching.NullCache()\n"
        "dispatcher.Dispatcher.enable_caching = "
        "lambda self: setattr(self, '_renamed', caching.FunctionCache(self.py_func))"
        + rewritten(COMPILE, "self._cache.", "self._renamed."),
        ["the cache"],
    ),
    "the cache is written but not read": (
        rewritten(COMPILE, "self._cache.load_overload(sig, self.targetctx)", "None"),
        ["the cache"],
    ),
    "the cache is asked otherwise": (
        "caching.NullCache.load_overload = lambda *_: None"
        + rewritten(COMPILE, "load_overload(sig,", "load_overload(sig, 1,"),
        ["the cache"],
    ),
    "code is rebuilt otherwise": ("del compiler.CompileResult._rebuild", ["the cache"]),
    "the serializer has moved": (
        "rest = sys.modules['numba.core.serialize'] = type(sys)('numba.core.serialize')\n"
        "vars(rest).update(vars(numba.core.serialize))\n"
        "del rest.dumps",
        ["the cache"],
    ),
}
QUICK = "the cache is no longer asked"
SUMMARIZE = """
import inspect, sys, textwrap, warnings
import numba
from numba.core import caching, codegen, compiler, cpu, dispatcher, options
from numba.core.typing import typeof
from numba.cpython.unsafe import numbers
numba.njit(lambda: 0)()
{change}
warnings.simplefilter("always", RuntimeWarning)
warnings.showwarning = lambda message, *_: print(message, file=sys.stderr)
from recon.bits import summary
print(*summary(40))
"""


def summarize(install, change, **variables):
    done = subprocess.run(
        [sys.executable, "-c", SUMMARIZE.format(change=change)],
        cwd=install.parent,
        env=environment(install.parents[1], **variables),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr.splitlines()


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == QUICK else long) for name in CHANGES]
)
@long
def test_a_changed_numba_gives_right_results_and_one_warning(install, name):
    change, lost = CHANGES[name]
    found, [warning] = summarize(install, change)
    assert found == "64 3 63 80"
    parts = ("the cache", "linking", "_nrt", "forceinline", "trailing_zeros")
    assert [part for part in parts if f"{part} (" in warning] == lost
    # Neither is an edited callee served stale, nor does another rank repeat the warning.
    (install / "inner.py").write_text(SOURCES["inner.py"].replace("* x", "* x + 1"))
    assert summarize(install, change, PMI_RANK="1") == ("64 3 63 81", [])


def test_the_installed_numba_needs_no_fallback():
    assert probes.broken_parts(None) == ()


@long
def test_a_cache_that_fails_after_its_probe_has_passed(install):
    assert summarize(install, "") == ("64 3 63 80", [])
    found, [warning] = summarize(install, CHANGES["code is rebuilt otherwise"][0])
    assert found == "64 3 63 80"
    assert "the cache (" in warning


@long
def test_the_cache_folder_is_found_without_numbas_setting(install, tmp_path):
    done = summarize(install, "del numba.config.CACHE_DIR", NUMBA_CACHE_DIR=str(tmp_path / "own"))
    assert done == ("64 3 63 80", [])
    assert list(tmp_path.glob("own/recon/recon.bits.summary-*"))


def printed_by(install, program):
    """Run a program in the package, and return its lines. It must write no error."""
    (install / "program.py").write_text(program)
    options = {"cwd": install.parent, "env": environment(install.parents[1]), "text": True}
    done = subprocess.run([sys.executable, "-m", "recon.program"], capture_output=True, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


CALLS = """
import numba
from recon.inner import scaled
from recon.jit import kernel

@kernel
def often(x):
    count = 0
    for _ in range(x):
        count = scaled(count) + scaled(1) + scaled(x=2)
    return count

print(often(2), len(scaled.callee.signatures), len(scaled.signatures))
print(scaled(4), numba.njit(lambda x: often(x) + 1)(2))
"""


def test_a_callee_is_compiled_once_and_for_python_only_when_python_calls_it(install):
    assert printed_by(install, CALLS) == ["18 1 0", "8 19"]


UNUSUAL = """
import numpy as np
from recon.jit import allocating_kernel, kernel

@allocating_kernel
def shown(x):
    print(np.full(2, x))
    if x < 0:
        raise ValueError("negative")

@kernel
def is_even(x):
    if x == 0:
        return True
    return is_odd(x - 1)

@kernel
def is_odd(x):
    if x == 0:
        return False
    return is_even(x - 1)

@allocating_kernel
def outer(x):
    shown(x)
    return is_even(x)

print(outer(7))
try:
    outer(-1)
except ValueError as error:
    print(error)
"""


@long
def test_callees_print_raise_and_recurse(install):
    assert printed_by(install, UNUSUAL) == ["[7 7]", "False", "[-1 -1]", "negative"]


WATCHED = """
import gc, numba
from recon.compiling import WATCHER
from recon.outer import total

class Printer:
    def __getattr__(self, name):
        return lambda *arguments: print(name, *arguments)

usual = gc.get_threshold()
WATCHER.set(Printer())
numba.njit(lambda: 0)()
total(3)
try:
    total(None)
except numba.TypingError:
    print(gc.get_threshold() == usual)
"""


@long
def test_a_watcher_hears_of_compiled_kernels_alone(install):
    failure = ["begin True", "end False", "True"]
    assert printed_by(install, WATCHED) == ["begin True", *["advance"] * 2, "end True", *failure]
    assert printed_by(install, WATCHED) == failure


INTERRUPTED = """
import os, signal, time
from numba.core.codegen import JITCodeLibrary
from recon.outer import total

def hook(module, code):
    if module.name == "total":
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.1)
    JITCodeLibrary._object_compiled_hook(module, code)

signal.signal(signal.SIGINT, signal.default_int_handler)
total.targetctx.codegen()._engine.set_object_cache(hook, JITCodeLibrary._object_getbuffer_hook)
try:
    total(3)
except KeyboardInterrupt:
    print("interrupted")
"""


@long
def test_ctrl_c_while_llvm_makes_machine_code_is_not_lost(install):
    assert printed_by(install, INTERRUPTED) == ["interrupted"]


def test_kernels_run_as_plain_python(install):
    assert summarize(install, "", NUMBA_DISABLE_JIT="1") == ("64 3 63 80", [])


READ_ONLY = """
for folder in $1; do
    mount --bind "$folder" "$folder"
    mount -o remount,bind,ro "$folder"
done
shift
cd "$PWD"
exec "$@"
"""


def test_kernels_run_where_nothing_can_be_written(install, tmp_path):
    done = with_own_mounts(
        READ_ONLY,
        f"{tmp_path} /tmp /var/tmp",
        *(sys.executable, "-c", ASK, 3),
        cwd=install.parent,
        env=environment(tmp_path),
    )
    assert done.stdout == "7 compiled\n", done.stderr


@long
def test_a_read_only_install_and_home_with_a_cold_cache_on_three_ranks(small_run, tmp_path):
    (home := tmp_path / "home").mkdir()
    done = with_own_mounts(
        READ_ONLY,
        f"{ROOT} {home}",
        *(*mpiexec(3), *RECON, "run", *small_job(tmp_path / "run.h5")),
        env=environment(home, TMPDIR=str(tmp_path)),
    )
    assert done.returncode == 0, done.stderr
    assert outcome(tmp_path / "run.h5") == outcome(small_run)
    assert list(tmp_path.glob("recon-*/recon.missions.imaging.simulation.*"))
