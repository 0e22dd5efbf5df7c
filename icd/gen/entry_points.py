"""Writes the prototypes of the entry points, and the table that icd/dispatch.h describes.

The function for vkName is lc_vkName, under any one of the command's aliases.
"""

from __future__ import annotations

import re
from pathlib import Path

from capabilities import extension_id
from checked import Writer, signature
from registry import Command, Interface, Registry, holds

LEVELS = {
    "VkInstance": "LC_VK_LEVEL_INSTANCE",
    "VkPhysicalDevice": "LC_VK_LEVEL_PHYSICAL_DEVICE",
    "VkDevice": "LC_VK_LEVEL_DEVICE",
    "VkQueue": "LC_VK_LEVEL_DEVICE",
    "VkCommandBuffer": "LC_VK_LEVEL_DEVICE",
}


def _defined_names(sources: list[Path]) -> list[str]:
    definition = re.compile(r"^(?:\w+ )?lc_(vk[A-Z]\w*)\(", re.MULTILINE)
    return [name for source in sources for name in definition.findall(source.read_text(encoding="utf-8"))]


def _prototypes(registry: Registry, interface: Interface) -> list[str]:
    names = sorted({alias for name, _ in interface.commands for alias in (name, registry.resolve(name))})
    lines = [signature(registry.commands[registry.resolve(name)], f"lc_{name}") + ";" for name in names]
    return [f"#ifdef {interface.guard}", *lines, "#endif"] if interface.guard else lines


def _missing(command: Command) -> list[str]:
    results: dict[str, list[str]] = {"void": [], "VkResult": ["    return VK_ERROR_FEATURE_NOT_PRESENT;"]}
    return [
        "static " + signature(command, f"missing_{command.name}"),
        "{",
        f'    lc_log_error("{command.name} is not implemented");',
        *results.get(command.result, ["    return 0;"]),
        "}",
        "",
    ]


def generate(registry: Registry, advertised: dict[str, bool], sources: list[Path]) -> tuple[list[str], list[str]]:
    """The lines of the header and of the source."""
    listed = [registry.extensions[name] for name in advertised if name in registry.extensions]
    header = ["#include <vulkan/vulkan.h>", ""]
    header += [line for interface in registry.versions + listed for line in _prototypes(registry, interface)]

    offered = [extension for extension in listed if advertised[extension.name]]
    providers = {
        (name, f"LC_VK_CORE + {version.name.rpartition('_')[2]}")
        for version in registry.versions
        for name, _ in version.commands
    }
    present = {interface.name for interface in registry.versions + offered}
    for extension in offered:
        providers |= {(name, extension_id(extension)) for name, needs in extension.commands if holds(needs, present)}
    functions = {registry.resolve(name): f"lc_{name}" for name in _defined_names(sources)}

    source = [f"#define {guard}" for guard in sorted({extension.guard for extension in offered if extension.guard})]
    source += ['#include "base/log.h"', '#include "icd/checked.h"', '#include "icd/dispatch.h"', ""]
    writer = Writer(registry, registry.versions + offered)
    checked: dict[str, str] = {}
    rows = []
    for name, provider in sorted(providers):
        command = registry.commands[registry.resolve(name)]
        if command.name not in functions:
            functions[command.name] = f"missing_{command.name}"
            source += _missing(command)
        if command.name not in checked:
            wrapper = writer.wrap(command, functions[command.name])
            checked[command.name] = f"checked_{command.name}" if wrapper else functions[command.name]
            source += wrapper
        pointers = ", ".join(f"(PFN_vkVoidFunction){table[command.name]}" for table in (functions, checked))
        level = LEVELS.get(command.parameters[0].type, "LC_VK_LEVEL_GLOBAL")
        rows.append(f'    {{"{name}", {pointers}, {level}, {provider}}},')
    source += ["const struct lc_vk_entry_point lc_vk_entry_points[] = {", *rows, "};", ""]
    source.append("const size_t lc_vk_entry_point_count = LC_COUNT(lc_vk_entry_points);")
    return header, source
