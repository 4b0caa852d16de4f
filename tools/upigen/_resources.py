"""Locates the data files that ship with upigen."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout has them at its top.
IS_INSTALLED = (_PACKAGE / "_bundled").is_dir()
_ROOT = _PACKAGE / "_bundled" if IS_INSTALLED else _PACKAGE.parent.parent

SCHEMAS = _ROOT / "schemas"
TEMPLATES = _ROOT / "templates"
