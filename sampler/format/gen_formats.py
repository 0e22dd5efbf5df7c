#!/usr/bin/env python3
"""Writes the table behind lc_format(), from vk.xml. Usage: gen_formats.py VK_XML OUTPUT

Channels come from the format's name, which the specification defines; the registry's component lists have mistakes.
"""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

PREFIX = "VK_FORMAT_"
NUMERICS = ("UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT", "UFLOAT", "SFLOAT", "SRGB")
COMPRESSIONS = {"BC": "BC", "ETC2": "ETC", "EAC": "ETC", "ASTC LDR": "ASTC"}
DEPTH_FORMATS = {16: "D16_UNORM", 24: "X8_D24_UNORM_PACK32", 32: "D32_SFLOAT"}
CHANNEL_INDEX = {"R": 0, "G": 1, "B": 2, "A": 3}
VENDOR_SUFFIX = re.compile(r"_(?!KHR$|BLOCK$)[A-Z]{2,4}$")


@dataclass
class Channel:
    numeric: str
    bits: int
    first_bit: int
    padding_bits: int = 0


@dataclass
class Plane:
    format: str
    aspect: str
    width_shift: int = 0
    height_shift: int = 0


@dataclass
class Format:
    name: str
    element_bytes: int
    extent: list[int]
    compression: str
    needs_conversion: bool
    aspects: list[str] = field(default_factory=lambda: ["COLOR"])
    channels: dict[int, Channel] = field(default_factory=dict)
    planes: list[Plane] = field(default_factory=list)


def numerics_of(name: str) -> list[str]:
    return [word for word in name.split("_") if word in NUMERICS]


def fields_of(name: str) -> list[tuple[str, int]]:
    """The letter and width of each bit field, padding included, from the element's lowest bit up."""
    words = [word for word in name.split("_") if re.fullmatch(r"([RGBADSXE]\d+)+", word)]
    fields = [(letter, int(bits)) for letter, bits in re.findall(r"([A-Z])(\d+)", "".join(words))]
    packed = re.search(r"PACK(\d+)", name)
    if not packed:
        return fields
    # The name lists a packed word's fields from its highest bit down.
    ordered: list[tuple[str, int]] = []
    word: list[tuple[str, int]] = []
    for item in fields:
        word.insert(0, item)
        if sum(bits for _, bits in word) == int(packed.group(1)):
            ordered += word
            word = []
    return ordered


def add_channel(result: Format, index: int, channel: Channel) -> None:
    if index == CHANNEL_INDEX["A"] and channel.numeric == "SRGB":
        channel.numeric = "UNORM"
    result.channels.setdefault(index, channel)  # of a 4:2:2 element's two greens, the first


def add_uncompressed_channels(result: Format) -> None:
    numerics = numerics_of(result.name)
    first_bit = padding_bits = 0
    for letter, bits in fields_of(result.name):
        if letter in CHANNEL_INDEX:
            add_channel(result, CHANNEL_INDEX[letter], Channel(numerics[0], bits, first_bit, padding_bits))
        elif letter == "D":
            add_channel(result, 0, Channel(numerics[0], bits, first_bit))
            result.planes.append(Plane(DEPTH_FORMATS[bits], "DEPTH"))
        elif letter == "S":
            add_channel(result, len(result.channels), Channel(numerics[-1], bits, first_bit))
            result.planes.append(Plane("S8_UINT", "STENCIL"))
        first_bit += bits
        padding_bits = bits if letter == "X" else 0
    result.element_bytes = first_bit // 8
    if result.planes:
        result.aspects = [plane.aspect for plane in result.planes]


def read_format(element: ElementTree.Element) -> Format:
    compressed = element.get("compressed")
    result = Format(
        name=element.attrib["name"].removeprefix(PREFIX),
        element_bytes=int(element.attrib["blockSize"]),
        extent=[int(size) for size in element.get("blockExtent", "1,1,1").split(",")],
        compression=f"LC_COMPRESSED_{COMPRESSIONS.get(compressed, 'OTHER')}" if compressed else "LC_UNCOMPRESSED",
        needs_conversion="chroma" in element.attrib,
    )
    if compressed:
        for component in element.findall("component"):
            add_channel(result, CHANNEL_INDEX[component.attrib["name"]], Channel(numerics_of(result.name)[0], 0, 0))
    else:
        add_uncompressed_channels(result)
    for index, plane in enumerate(element.findall("plane")):
        shifts = [int(plane.attrib[key]).bit_length() - 1 for key in ("widthDivisor", "heightDivisor")]
        result.planes.append(Plane(plane.attrib["compatible"].removeprefix(PREFIX), f"PLANE_{index}", *shifts))
    result.planes = result.planes or [Plane(result.name, "COLOR")]
    return result


def is_wanted(name: str) -> bool:
    """Core and KHR formats. Those of vendors follow other naming rules."""
    return name.endswith(NUMERICS) or not VENDOR_SUFFIX.search(name)


def aspect_bit(aspect: str) -> str:
    return f"VK_IMAGE_ASPECT_{aspect}_BIT"


def row(entry: Format) -> str:
    channels = ", ".join(
        f"[{i}] = {{LC_{c.numeric}, {c.bits}, {c.first_bit}, {c.padding_bits}}}" for i, c in entry.channels.items()
    )
    planes = ", ".join(
        f"{{{PREFIX}{p.format}, {aspect_bit(p.aspect)}, {p.width_shift}, {p.height_shift}}}" for p in entry.planes
    )
    return f"""    {{
        .format = {PREFIX}{entry.name},
        .name = "{PREFIX}{entry.name}",
        .aspects = {" | ".join(map(aspect_bit, entry.aspects))},
        .compression = {entry.compression},
        .element_B = {entry.element_bytes},
        .element_width_px = {entry.extent[0]},
        .element_height_px = {entry.extent[1]},
        .needs_ycbcr_conversion = {str(entry.needs_conversion).lower()},
        .channels = {{{channels}}},
        .plane_count = {len(entry.planes)},
        .planes = {{{planes}}},
    }},
"""


def main() -> None:
    registry = ElementTree.parse(sys.argv[1])
    formats = [read_format(item) for item in registry.findall("formats/format") if is_wanted(item.attrib["name"])]
    cases = "".join(f"    case {PREFIX}{entry.name}: return &formats[{i}];\n" for i, entry in enumerate(formats))
    Path(sys.argv[2]).write_text(
        f"""/* Generated from vk.xml by sampler/format/gen_formats.py. */
#include "sampler/format/format.h"

static const struct lc_format formats[] = {{
{"".join(map(row, formats))}}};

const struct lc_format *lc_format(VkFormat format)
{{
    switch (format) {{
{cases}    default: return NULL;
    }}
}}
""",
        encoding="utf-8",
    )


if __name__ == "__main__":
    main()
