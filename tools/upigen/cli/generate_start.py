"""The start of `upigen generate`, before the generator itself is imported."""

import gc
from argparse import Namespace

from .._codegen import declaring


def generate(options: Namespace) -> int:
    # Nearly all that a run makes lives to its end, so searching it for garbage is wasted time.
    gc.unfreeze()
    gc.disable()
    try:
        with declaring() as declare:  # its process loads while this one does
            from .generate import generate

            return generate(options, declare)
    finally:
        gc.freeze()
        gc.enable()
