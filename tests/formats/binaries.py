"""Invented binary files, one in each instrument's layout."""

import struct

import numpy as np

from tests.formats.samples import NM, RED

END, FREE, TABLE = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD


def doubles(values):
    return np.array(values, "<f8").tobytes()


def padded(data, size):
    return data + bytes(-len(data) % size)


def chain(start, count):
    return [*range(start + 1, start + count), END]


def compound_file(tree):
    """An OLE container of small streams, from {name: bytes or another such dict}."""
    entries, small, small_table = [["Root Entry", 5, FREE, FREE, 0, 0]], bytearray(), []

    def add(parent, children):
        link = (parent, 3)
        for name, content in children.items():
            entries[link[0]][link[1]] = own = len(entries)
            is_stream = isinstance(content, bytes)
            size = len(content) if is_stream else 0
            entries.append([name, 1 + is_stream, FREE, FREE, len(small_table) * is_stream, size])
            if is_stream:
                small.extend(padded(content, 64))
                small_table.extend(chain(len(small_table), -(-size // 64)))
            else:
                add(own, content)
            link = (own, 2)

    add(0, tree)
    listed = -(-len(entries) // 4)
    entries[0][4:] = 2 + listed, len(small)
    directory = b"".join(
        struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        + struct.pack("<III36xIQ", FREE, sibling, child, start, size)
        for name, kind, sibling, child, start, size in entries
    )
    table = [TABLE, END, *chain(2, listed), *chain(2 + listed, -(-len(small) // 512))]

    def sector(numbers, count=128):
        return struct.pack(f"<{count}I", *numbers, *[FREE] * (count - len(numbers)))

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x8I", 0x3E, 3, 0xFFFE, 9, 6, 1, 2, 0, 4096, 1, 1, END, 0
    )
    parts = [header + sector([0], 109), sector(table), sector(small_table), directory, bytes(small)]
    return b"".join(padded(part, 512) for part in parts)


def strings(*texts):
    return b"".join(bytes([len(text)]) + text.encode("cp1251") for text in texts)


def shimadzu(mode="Transmittance", names=("RawData",)):
    def data_set(name):
        about = strings(name) + struct.pack("<4xd6x", 46001.5) + b"\1\0\0\0"
        page = bytes(8) + strings("[Instrument]") + b"\1\0\0\0" + strings("Measuring Mode:", mode)
        data = {"X Data.1": doubles(NM[::-1]), "Y Data.1": doubles(RED[::-1])}
        return {
            "DataSetHeaderInfo": about + strings("UV-2600", "A117"),
            "DataSpectrumStorage": {
                "Data": data | {"Data Header.1": struct.pack("<II", len(NM), 1)},
                "DataHeader": {"Header Info": doubles([700, 400])},
            },
            "MethodStorage": {"PageTexts2": page},
        }

    sets = {f"DataSet{index}": data_set(name) for index, name in enumerate(names, 1)}
    return compound_file({"DataStorage1": {"DataSetGroup": sets}})


def block(kind, content):
    return struct.pack("<Hi", kind, len(content)) + content


def perkinelmer(unit="%T", axis="nm", values=RED):
    def text(kind, words):
        return block(kind, b"#u" + struct.pack("<H", len(words)) + words.encode())

    members = [
        block(35698, b"\x1du" + doubles([700, 400])),
        block(35700, b"\x1bu" + doubles([-10])),
        block(35701, b"+u" + struct.pack("<I", len(NM))),
        text(35703, axis),
        text(35704, unit),
        block(35708, b"\x16u" + struct.pack("<I", 8 * len(NM)) + doubles(values[::-1])),
    ]
    return b"PEPE2D constant interval DataSet file".ljust(44, b"\0") + block(120, b"".join(members))


def galactic(flags=0, exponent=-128, x_type=3, y_type=128, count=1):
    """Fixed-point values are fractions of 2 to the `exponent`."""
    if exponent == -128:
        values = np.array(RED, "<f4")
    else:
        bits = 16 if flags & 1 else 32
        values = np.round(np.array(RED) * 2.0 ** (bits - exponent)).astype(f"<i{bits // 8}")
    axis, has_own = np.array(NM, "<f4").tobytes(), flags & 64
    points = 0 if has_own else len(NM)
    header = struct.pack(
        "<BBxbIddIBB", flags, 0x4B, exponent, points, 400, 700, count, x_type, y_type
    )
    subfile = struct.pack("<xb14xI12x", exponent, len(NM)) + axis * bool(has_own) + values.tobytes()
    return padded(header, 512) + axis * (flags & 192 == 128) + subfile * count
