"""Prints, as C, what vk.xml says of features, properties and extensions, for capabilities.c.

It shares no code with the driver's generator, whose results it is there to check.
"""

from __future__ import annotations

import re
import sys
import xml.etree.ElementTree as ET

BASES = {"VkPhysicalDeviceFeatures2": "FEATURE", "VkPhysicalDeviceProperties2": "PROPERTY"}


def for_vulkan(elements: list[ET.Element], attribute: str = "api") -> list[ET.Element]:
    return [element for element in elements if "vulkan" in element.get(attribute, "vulkan").split(",")]


def expression(depends: str) -> str:
    """A `depends` attribute as a C expression. Its operators have one precedence, and apply from left to right."""
    groups = [""]
    for token in re.findall(r"[\w:]+|[+,()]", depends):
        if token == "(":
            groups.append("")
        elif token in "+,":
            groups[-1] = f'({groups[-1]}) {"&&" if token == "+" else "||"} '
        else:
            operand = f"({groups.pop()})" if token == ")" else f'has("{token.rpartition("::")[2]}")'
            groups[-1] += operand
    return f"({groups[0]})" if depends else "true"


def members(root: ET.Element, interfaces: list[ET.Element]) -> list[str]:
    structures = {item.get("name"): item for item in root.findall("types/type") if item.get("category") == "struct"}
    rows = [f"CORE_FEATURE({name.text})" for name in structures["VkPhysicalDeviceFeatures"].findall("member/name")]
    for interface in interfaces:
        for required in interface.findall("require/type"):
            structure = structures.get(required.get("name"))
            while structure is not None and structure.get("alias"):
                structure = structures[structure.get("alias")]
            kind = None if structure is None else BASES.get(structure.get("structextends", "").split(",")[0])
            if structure is None or not kind:
                continue
            stype, _, *fields = for_vulkan(structure.findall("member"))
            start = f'{kind}("{interface.get("name")}", {structure.get("name")}, {stype.get("values")}'
            rows += [f"{start}, {field.findtext('name')})" for field in fields]
    return rows


def implications(interface: ET.Element, versions: dict[str, str]) -> list[str]:
    """`versions` has the version of Vulkan that took an extension in, and can stand in for it."""
    name = interface.attrib["name"]
    needs = re.sub(r"\w+", lambda word: f"({word[0]},{versions[word[0]]})" if word[0] in versions else word[0],
                   interface.get("depends", ""))
    rows = [f'IMPLIES(has("{name}"), {expression(needs)})'] if needs else []
    for block in for_vulkan(interface.findall("require")):
        condition = f'has("{name}") && {expression(block.get("depends", ""))}'
        rows += [f"IMPLIES({condition}, {expression(item.attrib['name'])})" for item in block.findall("feature")]
    return rows


def main() -> None:
    root = ET.parse(sys.argv[1]).getroot()
    extensions = [item for item in for_vulkan(root.findall("extensions/*"), "supported")
                  if not item.get("platform") and not item.get("provisional")]
    interfaces = for_vulkan(root.findall("feature")) + extensions
    versions = {item.attrib["name"]: item.attrib["promotedto"] for item in extensions
                if item.get("promotedto", "").startswith("VK_VERSION")}
    rules = [row for item in interfaces for row in implications(item, versions)]
    print("\n".join(members(root, interfaces) + rules))


if __name__ == "__main__":
    main()
