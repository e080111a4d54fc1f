"""Making the VBA project that pyOpenVBA writes a valid compound file.

[MS-CFB] 2.6.4 keeps each storage's entries in a red-black tree. pyOpenVBA 6.5.0 balances the trees
but colours every new entry red. Windows reads such a file and refuses to add to it, so Excel's
editor could not insert a module.
"""

from pyopenvba.cfb import CFB

_COLOUR = 67  # its place among a directory entry's bytes
_RED = b"\0"
_BLACK = b"\1"
_NO_ENTRY = 0xFFFFFFFF


def with_valid_trees(project: bytes) -> bytes:
    """The compound file with each tree balanced, and black but for an incomplete deepest level."""
    file = CFB.from_bytes(project)
    entries = file._directory

    def paint(place: int, full_levels: int) -> None:
        if place != _NO_ENTRY:
            entry = entries[place]
            colour = _BLACK if full_levels > 0 else _RED
            entry.raw = entry.raw[:_COLOUR] + colour + entry.raw[_COLOUR + 1 :]
            paint(entry.left_sibling_id, full_levels - 1)
            paint(entry.right_sibling_id, full_levels - 1)

    for storage in entries:
        children = file._collect_subtree(storage.child_id)
        storage.child_id = file._rebuild_balanced_subtree(children)
        paint(storage.child_id, (len(children) + 1).bit_length() - 1)
    return file.to_bytes()
