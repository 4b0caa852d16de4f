"""Gives a side file the library's permissions through a Linux access control list (ACL).

A mode is not always enough. A side file belongs to the user who made it, and that user can give it
only to a group of which they are a member. If they are not in the library's group, the group cannot
use the side file. If they are not the library's owner, the owner may be locked out. A mode that let
those users in would let everyone in, whereas an ACL can name them.

Python has no API for ACLs and `setfacl` is often not installed, so this module packs the extended
attribute itself, as <linux/posix_acl_xattr.h> lays it out.
"""

import os
import struct
import sys
from contextlib import suppress
from pathlib import Path

_ATTRIBUTE = "system.posix_acl_access"
_HEADER = struct.pack("<I", 2)  # the format's version
_ENTRY = struct.Struct("<HHI")  # a tag, permission bits, and a user or group ID
_OWNER, _NAMED_USER, _GROUP, _NAMED_GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32
_NO_ID = 0xFFFFFFFF
_READ_WRITE = 0o6


def copy_access(library_file: Path, side_file: Path) -> None:
    """Gives the side file an ACL, unless its mode already grants what the library grants."""
    if sys.platform != "linux":
        return
    library, side, library_acl = library_file.stat(), side_file.stat(), b""
    with suppress(OSError):  # most files have no ACL
        library_acl = os.getxattr(library_file, _ATTRIBUTE)[len(_HEADER) :]
    if library_acl or (side.st_uid, side.st_gid) != (library.st_uid, library.st_gid):
        acl = _side_file_acl(library, library_acl, side.st_gid)
        os.setxattr(side_file, _ATTRIBUTE, acl, follow_symlinks=False)


def _side_file_acl(library: os.stat_result, library_acl: bytes, side_gid: int) -> bytes:
    """The library's own ACL entries, plus entries that name its owner and its group."""
    owner, group, others = (library.st_mode >> shift & 0o7 for shift in (6, 3, 0))
    # In a file that has an ACL, the mode's group bits are a mask that limits the entries.
    rights = {(tag, who): bits & group for tag, bits, who in _ENTRY.iter_unpack(library_acl)}
    group = rights.get((_GROUP, _NO_ID), group)
    rights |= {
        (_OWNER, _NO_ID): _READ_WRITE,
        (_NAMED_USER, library.st_uid): owner,
        (_GROUP, _NO_ID): group if side_gid == library.st_gid else group & others,
        (_NAMED_GROUP, library.st_gid): group,
        (_MASK, _NO_ID): _READ_WRITE,
        (_OTHERS, _NO_ID): others,
    }
    entries = (_ENTRY.pack(tag, bits, who) for (tag, who), bits in sorted(rights.items()))
    return _HEADER + b"".join(entries)
