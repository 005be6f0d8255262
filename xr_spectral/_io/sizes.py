"""The size that a file must have, by its own header. Libraries read a short one as zeros."""

from __future__ import annotations

import math
from typing import IO

from .files import File

# The bytes in each of netCDF's types, by its number.
_ITEM_SIZES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


class _ClassicHeader:
    """A reader of the header that the netCDF User's Guide specifies for versions 1, 2 and 5."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, version = stream, stream.read(4)[3]
        self.count_size, self.offset_size = 8 if version == 5 else 4, 4 if version == 1 else 8

    def number(self, size: int | None = None) -> int:
        size = size or self.count_size
        if len(data := self.stream.read(size)) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def entries(self) -> range:
        """Start a list, and return a step for each entry."""
        self.number(4)
        return range(self.number())

    def skip(self, item_size: int = 1) -> None:
        """Pass a name, or the values of an attribute."""
        size = self.number() * item_size
        self.stream.seek(size + -size % 4, 1)

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip()
            self.skip(_ITEM_SIZES[self.number(4)])


def _classic_size(stream: IO[bytes]) -> int:
    header, lengths = _ClassicHeader(stream), []
    records = header.number()
    for _ in header.entries():
        header.skip()
        lengths.append(header.number())
    header.skip_attributes()
    ends, in_records = [0], []
    for _ in header.entries():
        header.skip()
        shape = [lengths[header.number()] for _ in range(header.number())]
        header.skip_attributes()
        size = _ITEM_SIZES[header.number(4)] * math.prod(filter(None, shape))
        header.number()
        end = header.number(header.offset_size) + size
        if shape[:1] == [0]:
            in_records.append((end, size))
        else:
            ends.append(end)
    if 0 < records < 256**header.count_size - 1:  # all ones stands for a stream of unknown length
        stride = sum(size + (-size % 4 if len(in_records) > 1 else 0) for _, size in in_records)
        ends += [end + (records - 1) * stride for end, _ in in_records]
    return max(ends)


def _hdf5_size(head: bytes) -> int:
    """Return the end-of-file address in the superblock."""
    width, start = (head[13], 24 + 4 * head[8]) if head[8] < 2 else (head[9], 12)
    return int.from_bytes(head[start + 2 * width : start + 3 * width], "little")


def refuse_if_cut_short(file: File) -> None:
    """Refuse a netCDF file that is shorter than its header says."""
    head = file.head(64)
    if head[:3] != b"CDF" and head[:4] != b"\x89HDF":
        return
    size = file.path.stat().st_size
    try:
        with file.path.open("rb") as stream:
            needed = _classic_size(stream) if head[:3] == b"CDF" else _hdf5_size(head)
    except EOFError:
        raise ValueError(f"{file} is truncated within its header. Fetch it again.") from None
    except (IndexError, OSError, OverflowError):  # the library will say what is wrong with it
        return
    if size < needed:
        raise ValueError(
            f"{file} is truncated: it has {size:,} bytes, and its header promises {needed:,}. "
            "Fetch it again."
        )
