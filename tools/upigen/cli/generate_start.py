"""Starts `upigen generate`'s worker process before the slow import of the generator."""

from argparse import Namespace

from .._codegen import declaring
from .garbage import collection_paused


def generate(options: Namespace) -> int:
    # The worker does its imports while this process does its own.
    with collection_paused(), declaring() as declare:
        from .generate import generate

        return generate(options, declare)
