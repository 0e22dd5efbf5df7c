"""Prints docs/features.md. Usage: features_page.py VK_XML ADVERTISED DRIVER

Formats and limits are the driver's own answers. Nothing that depends on the machine or the settings is printed.
"""

from __future__ import annotations

import ctypes as c
import os
import re
import sys
import textwrap
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any, Iterator

from registry import Registry, Structure, Variable

PREAMBLE = """# Features, extensions, formats and limits

What Lacuna offers with its default settings; [quirks and `--disable`](quirks.md) change that. `scripts/features`
generates this page."""

FORMAT_LEGEND = """Names lack `VK_FORMAT_`. Every image format can be copied, and all but depth and stencil formats
have the same features with linear tiling. *Sparse block* is the shape in texels of a partially resident 2D image's
block, for each aspect."""

# Of VkFormatFeatureFlagBits: the word for each, in an image and in a buffer.
IMAGE_USES = {
    "SAMPLED_IMAGE": "sample",
    "SAMPLED_IMAGE_FILTER_LINEAR": "filter",
    "STORAGE_IMAGE": "store",
    "STORAGE_IMAGE_ATOMIC": "atomics",
    "COLOR_ATTACHMENT": "draw",
    "DEPTH_STENCIL_ATTACHMENT": "draw",
    "COLOR_ATTACHMENT_BLEND": "blend",
    "BLIT_SRC": "blit from",
    "BLIT_DST": "blit to",
}
BUFFER_USES = {
    "VERTEX_BUFFER": "vertices",
    "UNIFORM_TEXEL_BUFFER": "fetch",
    "STORAGE_TEXEL_BUFFER": "store",
    "STORAGE_TEXEL_BUFFER_ATOMIC": "atomics",
}

# Enumerations, flags and Booleans are 32 bits wide.
SCALARS: dict[str, Any] = {
    "char": c.c_uint8,
    "uint8_t": c.c_uint8,
    "int32_t": c.c_int32,
    "int64_t": c.c_int64,
    "uint64_t": c.c_uint64,
    "VkDeviceSize": c.c_uint64,
    "size_t": c.c_size_t,
    "float": c.c_float,
}
IDENTITY = re.compile(r".*(UUID|LUID|LUIDValid|Version|ID|Name|Info|NodeMask|deviceType)")
OF_THE_MACHINE = {"maxMemoryAllocationSize": "the size of the heap"}


class Enums:
    """The values of vk.xml's constants, and the names of each type's."""

    def __init__(self, path: Path) -> None:
        root = ET.parse(path).getroot()
        self.values: dict[str, int] = {}
        self._names: dict[str, dict[int, str]] = {}
        for group in root.findall("enums"):
            for item in group.findall("enum"):
                self._add(item, group.attrib["name"], "")
        for interface in root.findall("feature") + root.findall("extensions/extension"):
            for item in interface.findall("require/enum[@extends]"):
                self._add(item, item.attrib["extends"], interface.get("number", ""))

    def _add(self, item: ET.Element, group: str, extension_number: str) -> None:
        if "bitpos" in item.attrib:
            value = 1 << int(item.attrib["bitpos"])
        elif "offset" in item.attrib:
            value = 10**9 + (int(item.get("extnumber", extension_number)) - 1) * 1000 + int(item.attrib["offset"])
        elif item.get("value", "").isdigit():
            value = int(item.attrib["value"])
        else:
            return
        self.values[item.attrib["name"]] = value
        self._names.setdefault(group, {}).setdefault(value, item.attrib["name"])

    def names(self, group: str) -> dict[int, str]:
        return self._names.get(group, {})

    def spell(self, type_name: str, value: int) -> str:
        """A value of an enumeration or of flags, without the words that all of that type's names have."""
        group = type_name.replace("Flags", "FlagBits")
        names = self.names(group)
        chosen = [name for bit, name in names.items() if bit & value and bit.bit_count() == 1]
        prefix = os.path.commonprefix(list(names.values())).rpartition("_")[0] + "_"
        words = chosen if "FlagBits" in group else [names[value]]
        return ", ".join(re.sub(r"_BIT(_[A-Z]+)?$", "", word.removeprefix(prefix)) for word in words) or "none"


class Driver:
    """Called directly, so that no layer or loader of this machine has a say."""

    def __init__(self, path: Path, enums: Enums) -> None:
        for name in [name for name in os.environ if name.startswith("LACUNA_")]:
            del os.environ[name]
        self._find = c.CDLL(str(path.resolve())).vk_icdGetInstanceProcAddr
        self._find.restype = c.c_void_p
        self._instance, self._physical_device = c.c_void_p(), c.c_void_p()
        info = (c.c_uint64 * 8)(enums.values["VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO"])
        if self._call("vkCreateInstance", info, None, c.byref(self._instance)) != 0:
            raise SystemExit(f"{path} cannot create an instance")
        self._call("vkEnumeratePhysicalDevices", self._instance, c.byref(c.c_uint32(1)), c.byref(self._physical_device))

    def _call(self, name: str, *arguments: Any) -> int:
        return int(c.CFUNCTYPE(c.c_int)(self._find(self._instance, name.encode()))(*arguments))

    def get(self, what: str, *arguments: Any) -> None:
        self._call(f"vkGetPhysicalDevice{what}", self._physical_device, *arguments)


class Page:
    def __init__(self, vk_xml: Path, advertised: Path, driver: Path) -> None:
        self.registry, self.enums = Registry(vk_xml), Enums(vk_xml)
        self.driver = Driver(driver, self.enums)
        self.advertised = advertised.read_text(encoding="utf-8")

    def offers(self) -> Iterator[str]:
        """The groups of icd/advertised.txt. An indented feature belongs to the extension above it."""
        for group in self.advertised.split("\n\n")[1:]:
            title, *lines = group.splitlines()
            rows: list[tuple[str, list[str]]] = []
            core: list[str] = []
            for indent, name, note in re.findall(r"^yes( +)(\w+)(?: +# (.*))?$", "\n".join(lines), re.MULTILINE):
                text = f"`{name}`" + (f" ({note})" if note else "")
                if name in self.registry.extensions:
                    rows.append((text, []))
                elif name not in self.registry.spirv_properties:
                    (rows[-1][1] if len(indent) > 1 else core).append(text)
            if core or rows:
                yield f"### {title.removeprefix('# ')}"
            if core:
                yield textwrap.fill(f"Features: {', '.join(core)}.", 120)
            if rows:
                yield table(["extension", "its features"], [[name, ", ".join(features)] for name, features in rows])

    def layout(self, structure: Structure) -> Any:
        fields: list[tuple[str, Any]] = []
        if structure.structure_type:
            fields += [("sType", c.c_uint32), ("pNext", c.c_void_p)]
        for member in structure.members:
            inner = self.registry.structures.get(member.type)
            kind = self.layout(inner) if inner else SCALARS.get(member.type, c.c_uint32)
            for length in re.findall(r"\[(\w+)\]", member.declaration):
                kind *= int(self.enums.values.get(length, length))
            fields.append((member.name, c.c_void_p if "*" in member.declaration else kind))
        return type(structure.name, (c.Structure,), {"_fields_": fields})

    def blank(self, name: str) -> Any:
        structure = self.registry.structures[name]
        kind = self.layout(structure)
        return kind(self.enums.values[structure.structure_type]) if structure.structure_type else kind()

    def uses(self, flags: int, words: dict[str, str]) -> str:
        values = self.enums.values
        return ", ".join(word for bit, word in words.items() if flags & values[f"VK_FORMAT_FEATURE_{bit}_BIT"])

    def sparse_blocks(self, vk_format: int) -> str:
        names = ["IMAGE_TYPE_2D", "SAMPLE_COUNT_1_BIT", "IMAGE_USAGE_TRANSFER_DST_BIT", "IMAGE_TILING_OPTIMAL"]
        count, aspects = c.c_uint32(3), (type(self.blank("VkSparseImageFormatProperties")) * 3)()
        image = [self.enums.values[f"VK_{name}"] for name in names]
        self.driver.get("SparseImageFormatProperties", vk_format, *image, c.byref(count), aspects)
        shapes = [aspect.imageGranularity for aspect in aspects[: count.value]]
        return ", ".join(f"{shape.width}×{shape.height}" for shape in shapes)

    def formats(self) -> Iterator[list[str]]:
        answer = self.blank("VkFormatProperties")
        for value, name in sorted(self.enums.names("VkFormat").items()):
            self.driver.get("FormatProperties", value, c.byref(answer))
            uses = [self.uses(answer.optimalTilingFeatures, IMAGE_USES), self.uses(answer.bufferFeatures, BUFFER_USES)]
            if any(uses):
                yield [f"`{name.removeprefix('VK_FORMAT_')}`", *uses, self.sparse_blocks(value)]

    def spell(self, member: Variable, value: Any) -> str:
        if isinstance(value, c.Array):
            return ", ".join(self.spell(member, item) for item in value)
        if member.type == "VkBool32":
            return "yes" if value else "no"
        if member.type == "float":
            return f"{value:g}"
        return str(value) if member.type in [*SCALARS, "uint32_t"] else self.enums.spell(member.type, value)

    def members(self, structure: Structure, answer: Any) -> Iterator[tuple[str, str]]:
        lengths = [member.length for member in structure.members]
        for member in structure.members:
            value = getattr(answer, member.name)
            if IDENTITY.fullmatch(member.name) or "*" in member.declaration or member.name in lengths:
                continue
            if member.type.startswith("VkPhysicalDevice") and member.type in self.registry.structures:
                yield from self.members(self.registry.structures[member.type], value)
            elif member.type in self.registry.structures:
                yield member.name, "×".join(str(getattr(value, field[0])) for field in value._fields_)
            else:
                yield member.name, OF_THE_MACHINE.get(member.name) or self.spell(member, value)

    def limits(self) -> dict[str, str]:
        """Those of Vulkan 1.0, of the later versions' summary structures, and of the other extensions."""
        offered = re.findall(r"^yes (VK_\w+)", self.advertised, re.MULTILINE)
        extensions = [self.registry.extensions[name] for name in offered if name in self.registry.extensions]
        interfaces = self.registry.versions + [extension for extension in extensions if not extension.is_in_core]
        core = self.registry.structures_extending("VkPhysicalDeviceProperties2", self.registry.versions)
        head = self.blank("VkPhysicalDeviceProperties2")
        self.driver.get("Properties2", c.byref(head))
        rows = dict(self.members(self.registry.structures["VkPhysicalDeviceProperties2"], head))
        for structure in self.registry.structures_extending("VkPhysicalDeviceProperties2", interfaces):
            if structure not in core or "Vulkan1" in structure.name:
                answer = self.blank(structure.name)
                head.pNext = c.addressof(answer)
                self.driver.get("Properties2", c.byref(head))
                rows.update(self.members(structure, answer))
        return rows

    def paragraphs(self) -> Iterator[str]:
        yield from [PREAMBLE, "## Features and extensions", *self.offers(), "## Formats", FORMAT_LEGEND]
        yield table(["format", "image", "buffer", "sparse block"], list(self.formats()))
        yield from ["## Limits and properties", "A Boolean that is not listed is false."]
        yield table(["name", "value"], [[f"`{name}`", text] for name, text in self.limits().items() if text != "no"])


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


if __name__ == "__main__":
    sys.stdout.buffer.write(("\n\n".join(Page(*map(Path, sys.argv[1:])).paragraphs()) + "\n").encode())
