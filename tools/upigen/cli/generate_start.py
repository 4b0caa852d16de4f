"""Starts `upigen generate`'s worker process before the slow import of the generator."""

import gc
from argparse import Namespace

from .._codegen import declaring


def generate(options: Namespace) -> int:
    # Nearly all that a run makes lives to its end, so searching it for garbage is wasted time.
    gc.unfreeze()
    gc.disable()
    try:
        with declaring() as declare:  # the worker does its imports while this process does its own
            from .generate import generate

            return generate(options, declare)
    finally:
        gc.freeze()
        gc.enable()
