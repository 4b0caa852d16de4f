"""A server in a process of its own, on a free loopback port."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx

from . import UPIGEN


class Server(NamedTuple):
    process: subprocess.Popen
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def client(self, **options):
        return httpx.Client(base_url=self.url, trust_env=False, timeout=60, **options)


@contextmanager
def serving(command, **environment):
    """The command must print its address. Fails if it prints a traceback."""
    with tempfile.TemporaryDirectory() as scratch, Path(scratch, "log").open("w") as file:
        log, options = Path(file.name), {"stdout": file, "stderr": file}
        with subprocess.Popen(
            list(map(str, command)), env=os.environ | environment, **options
        ) as process:
            try:
                deadline = time.monotonic() + 60
                while not (address := re.search(r"http://[\w.]+:(\d+)", log.read_text())):
                    assert process.poll() is None, log.read_text()
                    assert time.monotonic() < deadline
                    time.sleep(0.05)
                yield Server(process, int(address[1]))
            finally:
                process.terminate()
        assert "Traceback" not in log.read_text(), log.read_text()


def upigen_serving(*arguments, **environment):
    return serving([*UPIGEN, "serve", "--port", "0", *arguments], **environment)
