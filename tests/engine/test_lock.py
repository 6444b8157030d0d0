import errno
import fcntl
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from recon.engine import lock
from recon.engine.lock import InUse, claim, is_claimed


@pytest.fixture
def path(tmp_path, monkeypatch):
    def no_locks(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    for name in ("flock", "lockf"):
        monkeypatch.setattr(fcntl, name, no_locks)
    monkeypatch.setattr(lock, "_GRACE_S", 0.05)
    monkeypatch.setattr(lock, "_HEARTBEAT_S", 0.01)
    return tmp_path / "run.h5"


def ticket_from_another_node(path, age_s):
    ticket = path.with_name("run.h5.locks") / f"node7+0123+{os.getpid()}+99+abcd"
    ticket.parent.mkdir()
    ticket.touch()
    os.utime(ticket, (time.time() - age_s,) * 2)
    return ticket


def test_a_second_claim_is_refused_also_through_a_link(path):
    link = path.with_name("link.h5")
    link.symlink_to(path)
    with claim(path) as held:
        assert is_claimed(link)
        with pytest.raises(InUse, match=f"link.h5: .*process {os.getpid()} on "), claim(link):
            pass
        held.check()
    assert not is_claimed(path)
    assert list(path.parent.iterdir()) == [link]


def test_a_killed_holder_blocks_nothing_even_before_it_is_reaped(path, monkeypatch):
    monkeypatch.setattr(lock, "_HEARTBEAT_TIMEOUT_S", 1e9)
    program = (
        f"import os, pathlib; from recon.engine.lock import *\nwith claim(Path({str(path)!r})):"
    )
    with subprocess.Popen([sys.executable, "-c", f"{program} os.kill(os.getpid(), 9)"]) as holder:
        os.waitid(os.P_PID, holder.pid, os.WEXITED | os.WNOWAIT)
        assert len(list(path.with_name("run.h5.locks").iterdir())) == 1
        assert not is_claimed(path)
        with claim(path):
            assert is_claimed(path)


def test_a_reused_process_id_blocks_nothing(path):
    with claim(path) as held:
        host, machine, pid, birth, token = held.ticket.name.split("+")
        held.ticket.rename(held.ticket.with_name(f"{host}+{machine}+{pid}+{birth}1+{token}"))
        assert not is_claimed(path)
        with claim(path):
            assert is_claimed(path)


@pytest.mark.parametrize("age_s", [0, 3600, -3600])
def test_a_silent_ticket_from_another_node_blocks_nothing_whatever_its_clock(
    age_s, path, monkeypatch
):
    monkeypatch.setattr(lock, "_HEARTBEAT_TIMEOUT_S", 0.1)
    ticket = ticket_from_another_node(path, age_s)
    assert is_claimed(path) == (age_s < 60)
    with claim(path):
        assert not ticket.exists()


def test_a_run_on_another_node_is_known_by_its_beat(path, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(lock, "_machine_id", lambda: "elsewhere")
        with claim(path) as held:
            elsewhere.undo()
            assert is_claimed(path)
            with pytest.raises(InUse), claim(path):
                pass
            held.check()


def test_rivals_hold_a_file_one_at_a_time_and_probing_hinders_none(path, monkeypatch):
    monkeypatch.setattr(lock, "_GRACE_S", 300)
    holders, start = [], threading.Barrier(6)

    def contend(rival):
        start.wait()
        most = 0
        for _ in range(10):
            is_claimed(path)
            with claim(path) as held:
                holders.append(rival)
                time.sleep(0.001)
                most = max(most, len(holders))
                holders.remove(rival)
                held.check()
        return most

    with ThreadPoolExecutor(6) as rivals:
        assert list(rivals.map(contend, range(6))) == [1] * 6
