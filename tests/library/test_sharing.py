"""One library under several real users."""

import json
import os
import select
import shutil
import sqlite3
import stat
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from tests.support import ROOT, record
from tests.support.serving import serving
from tests.support.users import CallError, code, command, environment, user
from upigen.library import Library

OWNER, READER, TEAM = 61001, 61002, 61003
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="only root on Linux can act as other users"
)


@pytest.fixture(scope="module")
def owner():
    with user(OWNER, TEAM) as process:
        yield process


@pytest.fixture(scope="module")
def reader():
    with user(READER, TEAM) as process:
        yield process


def make(path, count):
    with Library.create(path) as library:
        library.import_records(record(number=number) for number in range(count))
    os.chown(path, OWNER, OWNER)
    return path


@pytest.fixture
def path(owner, reader):
    with tempfile.TemporaryDirectory() as folder:  # pytest's own is closed to other users
        os.chown(folder, OWNER, TEAM)
        Path(folder).chmod(0o775)
        yield make(Path(folder, "upi.db"), 20)
        owner("close"), reader("close")


def add(owner, path, first, last):
    """As an owner does who may keep the library and its folder read-only between imports."""
    modes = {target: stat.S_IMODE(target.stat().st_mode) for target in (path, path.parent)}
    for target, mode in modes.items():
        target.chmod(mode | stat.S_IWUSR)
    assert owner("add", path, first, last) == last - first
    for target, mode in modes.items():
        target.chmod(mode)


def files(path):
    return sorted(file.name for file in path.parent.iterdir())


@pytest.mark.parametrize("folder_mode", [0o555, 0o755, 0o775, 0o2775, 0o1777], ids=oct)
@pytest.mark.parametrize("mode", [0o444, 0o440, 0o640, 0o644, 0o660, 0o666], ids=oct)
@pytest.mark.parametrize("first", ["reader", "owner"])
def test_readers_find_every_code_and_the_owner_can_import(
    owner, reader, path, mode, folder_mode, first
):
    os.chown(path, OWNER, TEAM)
    path.chmod(mode)
    path.parent.chmod(folder_mode)
    both = [reader, owner] if first == "reader" else [owner, reader]
    for account in both:
        account("open", path)
        assert account("missing", 0, 25) == 5
    add(owner, path, 20, 200)
    assert [account("missing", 0, 200) for account in both] == [0, 0]
    for account in both:
        account("close")
    add(owner, path, 200, 210)
    reader("open", path)
    assert (reader("missing", 0, 210), files(path)) == (0, ["upi.db"])


@pytest.mark.parametrize(("group", "mode"), [(OWNER, 0o644), (TEAM, 0o640), (READER, 0o640)])
def test_a_reader_does_not_wait_for_an_import_and_then_sees_it(owner, reader, path, group, mode):
    os.chown(path, OWNER, group)
    path.chmod(mode)
    assert owner("add", path, 20, 30) == 10
    owner("open", path)
    with user(OWNER, TEAM) as other:  # so that the log has something in it
        other("plain_sql", path, "UPDATE library SET is_sandbox = 1")
        owner("add", path, 30, 1000, True)
        reader("open", path)
        assert reader("missing", 0, 1000) == 970
        assert owner("go on") == 970
        assert reader("missing", 0, 1000) == 0


def test_reads_during_many_imports_never_miss(owner, reader, path):
    path.parent.chmod(0o1777)
    for step in range(1, 40):
        owner.send("add", path, step * 20, step * 20 + 20)
        while not select.select([owner.process.stdout], [], [], 0)[0]:
            if step % 2:
                reader("open", path)
            assert reader("missing", step * 20 - 20, step * 20) == 0
        assert owner.receive() == 20


@pytest.mark.parametrize("who", ["reader", "owner"])
@pytest.mark.parametrize("imports_first", [False, True])
def test_a_library_put_in_its_place_is_the_one_that_is_used(
    owner, reader, path, who, imports_first
):
    with user(READER if who == "reader" else OWNER) as idle:
        idle("open", path)
        add(owner, path, 20, 30)
        assert idle("missing", 0, 30) == 0
        make(path.with_name("new.db"), 300).replace(path)
        if imports_first:
            add(owner, path, 300, 310)
        for account in (owner, reader):
            account("open", path)
        assert [
            account("missing", 0, 300 + 10 * imports_first) for account in (owner, reader, idle)
        ] == [0] * 3
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_copy_over_it_or_a_link_that_moves_is_followed(reader, path):
    link, other = path.with_name("current.db"), make(path.with_name("other.db"), 100)
    link.symlink_to(path)
    reader("open", link)
    assert reader("missing", 0, 200) == 180
    shutil.copyfile(other, path)
    assert reader("missing", 0, 200) == 100
    link.unlink()
    with pytest.raises(CallError, match="no such library"):
        reader("missing", 0, 1)
    link.symlink_to(make(path.with_name("third.db"), 200))
    assert reader("missing", 0, 200) == 0


def test_an_export_is_of_one_state_though_an_import_passes_it(owner, reader, path):
    add(owner, path, 20, 1500)
    reader("open", path)
    reader("start_export")
    add(owner, path, 1500, 3000)
    assert (reader("missing", 2900, 3000), reader("finish_export")) == (0, 1500)


@pytest.mark.parametrize("mounted", ["folder", "file"])
def test_a_read_only_mount_follows_its_host(owner, path, mounted):
    place = path.parent / "mounted"
    place.mkdir()
    (place / path.name).touch()
    pair = (path.parent, place) if mounted == "folder" else (path, place / path.name)
    script = 'mount --bind -o ro "$1" "$2" && shift 2 && exec "$@"'
    prefix = ["unshare", "--mount", "sh", "-c", script, "sh", *pair]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], check=False).returncode:
        pytest.skip("mounting is not permitted here")
    with user(OWNER, prefix=prefix) as guest:
        guest("open", place / path.name)
        assert guest("missing", 0, 20) == 0
        add(owner, path, 20, 600)
        assert guest("missing", 0, 600) == 0
        with pytest.raises(CallError, match="cannot be written"):
            guest("add", place / path.name, 600, 601)


def test_side_files_that_another_program_left_are_cleared_away(owner, reader, path):
    reader("plain_sql", path, "SELECT * FROM library")
    reader("close")
    assert {file.stat().st_uid for file in path.parent.glob("upi.db-*")} == {READER}
    add(owner, path, 20, 30)
    assert files(path) == ["upi.db"]


def test_where_only_their_maker_may_remove_them_its_next_read_does(owner, reader, path):
    os.chown(path.parent, 0, 0)
    path.parent.chmod(0o1777)
    reader("plain_sql", path, "SELECT * FROM library")
    reader("close")
    with pytest.raises(CallError, match=rf"upi\.db-wal and upi\.db-shm of user {READER}"):
        owner("add", path, 20, 30)
    reader("open", path)
    assert owner("add", path, 20, 30) == 10


def test_what_a_killed_writer_of_another_user_had_committed_is_kept(owner, path):
    os.chown(path, OWNER, TEAM)
    path.chmod(0o664)
    with user(READER, TEAM) as writer:
        writer("plain_sql", path, "UPDATE library SET is_sandbox = 1")
    add(owner, path, 20, 30)
    with Library(path) as library:
        assert (library.is_sandbox, len(list(library.export()))) == (True, 30)


@pytest.mark.parametrize("group", [TEAM, READER])
def test_a_second_writer_leaves_the_owner_its_turn(owner, reader, path, group):
    os.chown(path, OWNER, group)
    path.chmod(0o660)
    reader("add", path, 20, 30, True)
    owner("open", path)  # holds the second writer's side files in place
    assert reader("go on") == 10
    add(owner, path, 30, 40)
    assert owner("missing", 0, 40) == 0


@pytest.mark.parametrize("mode", [0o444, 0o644], ids=oct)
def test_a_service_account_beside_an_import_account(path, mode):
    if not all(folder.stat().st_mode & stat.S_IXOTH for folder in (ROOT, *ROOT.parents)):
        pytest.skip("other users cannot read this checkout")
    daily = path.with_name("daily.records")
    with Library(make(path.with_name("all.db"), 400)) as library:
        daily.write_text("".join(json.dumps(stored) + "\n" for stored in library.export()))
    path.chmod(mode)
    serve = [*command(READER, TEAM), "serve", "--port", "0", "--library", path]
    with serving(serve, **environment()) as server, server.client() as client:
        assert client.get(f"/api/records/{code(399)}").status_code == 404
        path.chmod(0o644)
        subprocess.run(
            [*command(OWNER), "library", "import", daily, "--library", path],
            env=os.environ | environment(),
            check=True,
        )
        path.chmod(mode)
        assert {
            client.get(f"/api/records/{code(number)}").status_code for number in range(0, 400, 7)
        } == {200}
        assert client.get("/api/search?query=swap").json()["totalResults"] == 400
        path.unlink()
        assert client.get("/api/health").status_code == 503
