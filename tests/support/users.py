"""Processes of other users. As a program: UID GROUPS, then upigen's arguments or none.

Without arguments it carries out the calls that `User` sends.
"""

import importlib._bootstrap
import json
import os
import subprocess
import sys
from contextlib import contextmanager

from . import ROOT, record, request, with_check_character


def command(uid, *groups):
    return [sys.executable, "-B", "-m", __spec__.name, str(uid), json.dumps(groups)]


def environment():
    return {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path[1:]])}


class CallError(Exception):
    pass


class User:
    def __init__(self, process):
        self.process = process

    def send(self, action, *arguments):
        print(json.dumps([action, *arguments], default=str), file=self.process.stdin, flush=True)

    def receive(self):
        result, error = json.loads(self.process.stdout.readline())
        if error:
            raise CallError(error)
        return result

    def __call__(self, action, *arguments):
        self.send(action, *arguments)
        return self.receive()


@contextmanager
def user(uid, *groups, prefix=()):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*prefix, *command(uid, *groups)], env=os.environ | environment(), **pipes
    ) as process:
        try:
            yield User(process)
        finally:
            process.kill()


def code(number):
    return with_check_character(f"QZ{number:09}")


class _Actions:
    def __init__(self):
        self._record, self._request, self._library = record(), request(), None

    def _records(self, first, last):
        for number in range(first, last):
            yield self._record | {"Identifier": self._record["Identifier"] | {"UPI": code(number)}}

    def open(self, path):
        from upigen.library import Library

        self.close()
        self._library = Library(path)

    def close(self):
        if self._library:
            self._library.close()
        self._library = None

    def missing(self, first, last):
        return sum(self._library.get(code(number)) is None for number in range(first, last))

    def add(self, path, first, last, pauses=False):
        """With `pauses`, it answers once before it commits, and then waits for a line."""
        from upigen.library import Library

        def records():
            yield from self._records(first, last)
            if pauses:
                print("[null, null]", flush=True)
                sys.stdin.readline()

        with Library(path) as library:
            return library.import_records(records()).added

    def start_export(self):
        self._export = self._library.export()
        next(self._export)

    def finish_export(self):
        return 1 + sum(1 for _ in self._export)

    def plain_sql(self, path, statement):
        """As another program, or an older upigen, would use the file; it stays open."""
        import sqlite3

        self.close()
        self._library = sqlite3.connect(path, isolation_level=None)
        self._library.executescript(statement)


def _become(uid, groups):
    """Python itself may be installed where only root can read, so imports stay root's."""
    load = importlib._bootstrap._find_and_load

    def load_as_root(*arguments):
        before = os.geteuid()
        os.seteuid(0)
        try:
            return load(*arguments)
        finally:
            os.seteuid(before)

    importlib._bootstrap._find_and_load = load_as_root
    os.setgroups(groups)
    os.setgid(uid)
    os.setresuid(uid, uid, 0)


def _main(uid, groups, *arguments):
    from upigen.cli.main import main
    from upigen.library import LibraryError

    actions = _Actions()
    _become(int(uid), json.loads(groups))
    if arguments:
        return main(arguments)
    while line := sys.stdin.readline():
        action, *given = json.loads(line)
        try:
            answer = getattr(actions, action)(*given), None
        except LibraryError as error:
            answer = None, str(error)
        print(json.dumps(answer), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))
