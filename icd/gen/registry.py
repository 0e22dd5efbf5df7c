"""What the driver's tables are made from: parts of vk.xml, and the list of what is advertised."""

from __future__ import annotations

import re
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

API_VERSION = (1, 4)


@dataclass(frozen=True)
class Variable:
    """A structure's member or a command's parameter."""

    name: str
    type: str
    declaration: str
    length: str | None  # of the array that it points to
    may_be_garbage: bool  # Vulkan ignores it in some cases


@dataclass(frozen=True)
class Structure:
    name: str
    structure_type: str | None
    extends: list[str]
    members: list[Variable]  # without sType and pNext


@dataclass(frozen=True)
class Command:
    name: str  # never an alias
    result: str
    parameters: list[Variable]


@dataclass(frozen=True)
class Interface:
    """A core version or an extension, and the names that it brings."""

    name: str
    commands: list[tuple[str, str]]  # each with the condition under which it is brought
    types: list[str]
    of_device: bool = False
    revision: str = ""
    guard: str | None = None  # the macro without which Vulkan's headers leave it out
    depends: str = ""  # as holds() takes it
    is_in_core: bool = False
    required_features: tuple[str, ...] = ()  # always, and not as one of several


@dataclass(frozen=True)
class Enabler:
    """A version, an extension, a feature, a Boolean property or a property's flag that allows a SPIR-V capability."""

    name: str
    requires: str  # as holds() takes it
    property: tuple[str, str] | None  # its member and its value


def read_advertised(path: Path) -> dict[str, bool]:
    advertised: dict[str, bool] = {}
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        words = line.partition("#")[0].split()
        if not words:
            continue
        if len(words) != 2 or words[0] not in ("yes", "no") or words[1] in advertised:
            raise SystemExit(f'{path}:{number}: expected "yes" or "no", then a name that no other row has')
        advertised[words[1]] = words[0] == "yes"
    return advertised


def _for_vulkan(elements: list[ET.Element], attribute: str = "api") -> Iterator[ET.Element]:
    return (element for element in elements if "vulkan" in element.get(attribute, "vulkan").split(","))


def _variable(element: ET.Element) -> Variable:
    parts = [element.text or ""]
    for child in element:
        parts += ["" if child.tag == "comment" else child.text or "", child.tail or ""]
    declaration = re.sub(r"\s+", " ", "".join(parts)).strip()
    may_be_garbage = "noautovalidity" in element.attrib and "optional" not in element.attrib
    return Variable(
        element.findtext("name", ""), element.findtext("type", ""), declaration, element.get("len"), may_be_garbage
    )


def _structure(element: ET.Element) -> Structure:
    members = list(_for_vulkan(element.findall("member")))
    return Structure(
        name=element.attrib["name"],
        structure_type=members[0].get("values"),
        extends=element.get("structextends", "").split(","),
        members=[member for member in map(_variable, members) if member.name not in ("sType", "pNext")],
    )


def _command(element: ET.Element) -> Command:
    return Command(
        name=element.findtext("proto/name", ""),
        result=element.findtext("proto/type", ""),
        parameters=[_variable(parameter) for parameter in _for_vulkan(element.findall("param"))],
    )


def _required(interface: ET.Element, tag: str) -> list[ET.Element]:
    return [item for block in _for_vulkan(interface.findall("require")) for item in _for_vulkan(block.findall(tag))]


def _conditional_commands(interface: ET.Element) -> list[tuple[str, str]]:
    return [
        (command.attrib["name"], block.get("depends") or "")
        for block in _for_vulkan(interface.findall("require"))
        for command in _for_vulkan(block.findall("command"))
    ]


def holds(condition: str, present: set[str]) -> bool:
    """Evaluates a `depends` attribute: names joined from left to right by "+" (and) or "," (or), in parentheses."""
    tokens = iter(re.findall(r"[\w:]+|[+,()]", condition))

    def group() -> bool:
        value, operator = True, "+"
        for token in tokens:
            if token == ")":
                break
            if token in "+,":
                operator = token
                continue
            operand = group() if token == "(" else token in present
            value = (value and operand) if operator == "+" else (value or operand)
        return value

    return group()


def _required_names(interface: ET.Element, tag: str) -> list[str]:
    return [item.attrib["name"] for item in _required(interface, tag)]


def _required_features(interface: ET.Element) -> tuple[str, ...]:
    blocks = [block for block in _for_vulkan(interface.findall("require")) if not block.get("depends")]
    names = (item.attrib["name"] for block in blocks for item in block.findall("feature"))
    return tuple(name for name in names if "," not in name)


def _version(element: ET.Element) -> Interface:
    return Interface(element.attrib["name"], _conditional_commands(element), _required_names(element, "type"))


def _extension(element: ET.Element, guards: dict[str, str]) -> Interface:
    return Interface(
        name=element.attrib["name"],
        commands=_conditional_commands(element),
        types=_required_names(element, "type"),
        of_device=element.get("type") == "device",
        revision=_required(element, "enum")[0].attrib["value"],  # its SPEC_VERSION
        guard=guards.get("provisional" if element.get("provisional") else element.get("platform", "")),
        depends=element.get("depends", ""),
        is_in_core=element.get("promotedto") in [f"VK_VERSION_1_{minor}" for minor in range(API_VERSION[1] + 1)],
        required_features=_required_features(element),
    )


def _enabler(element: ET.Element) -> Enabler:
    requires = element.get("requires", "")
    if "property" in element.attrib:
        member, value = element.attrib["member"], element.attrib["value"]
        return Enabler(member if value == "VK_TRUE" else value, requires, (member, value))
    name = element.get("feature") or element.get("extension") or element.attrib["version"].replace("_API_", "_")
    return Enabler(name, requires, None)


class Registry:
    def __init__(self, path: Path) -> None:
        root = ET.parse(path).getroot()
        types = [item for item in _for_vulkan(root.findall("types/type")) if item.get("category") == "struct"]
        commands = list(_for_vulkan(root.findall("commands/command")))
        guards = {item.attrib["name"]: item.attrib["protect"] for item in root.findall("platforms/platform")}

        self._aliases = {item.attrib["name"]: item.attrib["alias"] for item in types + commands if item.get("alias")}
        self.structures = {item.attrib["name"]: _structure(item) for item in types if not item.get("alias")}
        self.commands = {command.name: command for command in (_command(c) for c in commands if not c.get("alias"))}
        self.versions = [
            _version(item)
            for item in _for_vulkan(root.findall("feature"))
            if tuple(map(int, item.attrib["number"].split("."))) <= API_VERSION
        ]
        self.extensions = {
            item.attrib["name"]: _extension(item, guards)
            for item in _for_vulkan(root.findall("extensions/extension"), "supported")
        }
        self.spirv_capabilities = {
            item.attrib["name"]: [_enabler(enable) for enable in item.findall("enable")]
            for item in root.findall("spirvcapabilities/spirvcapability")
        }
        self.spirv_properties = {
            item.name: item.property for items in self.spirv_capabilities.values() for item in items if item.property
        }

    def resolve(self, name: str) -> str:
        """The name that an alias of a command or structure stands for."""
        return self.resolve(self._aliases[name]) if name in self._aliases else name

    def structures_extending(self, base: str, interfaces: list[Interface]) -> list[Structure]:
        """Those that the interfaces bring, in the registry's order."""
        names = {self.resolve(name) for interface in interfaces if not interface.guard for name in interface.types}
        return [item for item in self.structures.values() if item.name in names and base in item.extends]
