"""Makes the Linux build's libraries smaller, without changing any of their code."""

import hashlib
import os
import re
import struct
import subprocess
import sys
from pathlib import Path, PurePath

from scripts.freezing.compiling import shared_library
from scripts.freezing.contents import Entry

# Qt needs ICU only for letter case, sorting and time zones. It has its own word breaks and locales' names, and it is
# Python that decodes files in old encodings (.cnv).
_UNUSED_ICU_DATA = re.compile(rb"/(brkitr|curr|lang|rbnf|region|translit|unit)/|\.cnv\0")
_LOADED = 1


def slimmed(files: list[Entry], work: Path) -> list[Entry]:
    if sys.platform != "linux":
        return files
    first: dict[bytes, str] = {}
    result = []
    for name, source, kind in files:
        if kind in ("BINARY", "EXTENSION"):
            twin = first.setdefault(hashlib.sha256(Path(source).read_bytes()).digest(), name)
            if twin != name and kind == "BINARY":  # several wheels bring the same Fortran library
                source, kind = os.path.relpath(twin, PurePath(name).parent), "SYMLINK"
            else:
                target = work / "slimmed" / name
                target.parent.mkdir(parents=True, exist_ok=True)
                slim = _lesser_icu if target.name.startswith("libicudata") and "PySide6" in name else _stripped
                source = str(slim(Path(source), target))
        result.append((name, source, kind))
    return result


def _stripped(library: Path, target: Path) -> Path:
    """Without debugging symbols. `strip` can damage a library patched for a wheel, which then stays whole."""
    done = subprocess.run(["strip", "--strip-unneeded", "-o", target, library], capture_output=True, check=False)
    return library if done.returncode or done.stderr or _segments(target) != _segments(library) else target


def _segments(library: Path) -> list[tuple[int, ...]]:
    """How a 64-bit ELF file lies in memory: each segment's rights, address, size and misalignment."""
    content = library.read_bytes()
    start, size, count = struct.unpack_from("<Q14x2H", content, 32)
    headers = (struct.unpack_from("<2I6Q", content, start + index * size) for index in range(count))
    return [
        (rights, address, length, (address - offset) % alignment)
        for kind, rights, offset, address, _, _, length, alignment in headers
        if kind == _LOADED
    ]


def _lesser_icu(library: Path, target: Path) -> Path:
    """The library is one array, an archive of named items. Some go, as ICU's own `icupkg` would remove them."""
    content = library.read_bytes()
    symbols = subprocess.check_output(["nm", "--dynamic", "--print-size", library], text=True)
    found = re.search(r"^(\w+) (\w+) R (icudt\d+_dat)$", symbols, re.MULTILINE)
    archive = content[int(found[1], 16) :][: int(found[2], 16)] if found else b""
    if found is None or archive[12:16] != b"CmnD":
        return library
    data, assembly = target.with_name("icu.dat"), target.with_name("icu.s")
    data.write_bytes(_without_unused(archive))
    name = found[3]
    assembly.write_text(
        f'.section .rodata\n.globl {name}\n.type {name}, %object\n.balign 16\n{name}:\n.incbin "{data.name}"\n'
        f'.size {name}, . - {name}\n.section .note.GNU-stack, "", %progbits\n',
        encoding="ascii",
    )
    return shared_library(assembly, target)


def _without_unused(archive: bytes) -> bytes:
    """After its header come a count, each item's offsets of name and content, the names, and the contents."""
    (header,) = struct.unpack_from("<H", archive)
    body = archive[header:]
    (count,) = struct.unpack_from("<I", body)
    offsets = list(struct.iter_unpack("<2I", body[4 : 4 + 8 * count]))
    ends = [start for _, start in offsets[1:]] + [len(body)]
    items = {
        body[name : body.index(0, name) + 1]: body[start:end] for (name, start), end in zip(offsets, ends, strict=True)
    }
    items = {name: item for name, item in items.items() if not _UNUSED_ICU_DATA.search(name)}
    table, names = struct.pack("<I", len(items)), b"".join(items)
    name_at = 4 + 8 * len(items)
    names += bytes(-(header + name_at + len(names)) % 16)
    item_at = name_at + len(names)
    for name, item in items.items():
        table += struct.pack("<2I", name_at, item_at)
        name_at, item_at = name_at + len(name), item_at + len(item)
    return archive[:header] + table + names + b"".join(items.values())
