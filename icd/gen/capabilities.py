"""Writes the tables of extensions, features and properties that icd/core/capabilities.h describes."""

from __future__ import annotations

from dataclasses import dataclass, field

from registry import API_VERSION, Interface, Registry, Structure, Variable, holds

# Members that Vulkan 1.1's summary structure calls by another name.
FLAT_NAMES = {
    ("VkPhysicalDeviceSubgroupProperties", "supportedStages"): "subgroupSupportedStages",
    ("VkPhysicalDeviceSubgroupProperties", "supportedOperations"): "subgroupSupportedOperations",
    ("VkPhysicalDeviceSubgroupProperties", "quadOperationsInAllStages"): "subgroupQuadOperationsInAllStages",
}

# Members of these types are replaced by their own members.
NESTED = {
    "VkPhysicalDeviceFeatures",
    "VkPhysicalDeviceLimits",
    "VkPhysicalDeviceProperties",
    "VkPhysicalDeviceSparseProperties",
}


@dataclass
class Flat:
    """A structure with each member of many Vulkan structures, once."""

    kind: str
    tag: str
    declarations: dict[str, str] = field(default_factory=dict)
    structures: list[tuple[Structure, dict[str, str]]] = field(default_factory=list)  # member path -> flat name

    def header(self) -> list[str]:
        return [f"struct {self.tag} {{", *(f"    {text};" for text in self.declarations.values()), "};", ""]

    def source(self) -> list[str]:
        lines = [f"const struct lc_vk_structure lc_vk_{self.kind}_structures[] = {{"]
        for structure, members in self.structures:
            lines.append(f"    {{{structure.structure_type}, {len(members)}, (const struct lc_vk_member[]){{")
            for path, name in members.items():
                lines.append(f"        MEMBER({structure.name}, {path}, {self.tag}, {name}),")
            lines.append("    }},")
        return [*lines, "    {0},", "};", ""]


def _leaves(registry: Registry, structure: Structure, prefix: str = "") -> list[tuple[str, Variable]]:
    """Without the arrays that the program provides and their counts, which are filled by hand."""
    leaves = []
    arrays = [member for member in structure.members if "*" in member.declaration and member.length]
    for member in structure.members:
        if any(member.name in (array.name, array.length) for array in arrays):
            continue
        if member.type in NESTED:
            leaves += _leaves(registry, registry.structures[member.type], f"{prefix}{member.name}.")
        else:
            leaves.append((prefix + member.name, member))
    return leaves


def _flatten(registry: Registry, flat: Flat, base: str, interfaces: list[Interface]) -> Flat:
    for structure in [registry.structures[base], *registry.structures_extending(base, interfaces)]:
        members = {}
        for path, member in _leaves(registry, structure):
            name = FLAT_NAMES.get((structure.name, member.name), member.name)
            declaration = member.declaration.replace(f" {member.name}", f" {name}")
            if flat.declarations.setdefault(name, declaration) != declaration:
                raise SystemExit(f"{structure.name}::{member.name} clashes with a member of another type")
            members[path] = name
        if members:
            flat.structures.append((structure, members))
    return flat


def extension_id(extension: Interface) -> str:
    return f"LC_{extension.name}"


def _feature_names(registry: Registry, interfaces: list[Interface]) -> list[str]:
    structures = registry.structures_extending("VkPhysicalDeviceFeatures2", interfaces)
    return [member.name for structure in structures for member in structure.members]


def _dependencies(registry: Registry, extensions: list[Interface]) -> list[tuple[str, str]]:
    """Pairs of what cannot be offered without something else, and that."""
    core_features = set(_feature_names(registry, registry.versions))
    present = {interface.name for interface in registry.versions + extensions}
    pairs = []
    for extension in extensions:
        features = _feature_names(registry, [extension])
        pairs += [(feature, extension.name) for feature in features if feature not in core_features]
        required = features if len(features) == 1 else extension.required_features
        pairs += [(extension.name, feature) for feature in required]
        pairs += [
            (extension.name, other.name)
            for other in extensions
            if not other.is_in_core
            and holds(extension.depends, present)
            and not holds(extension.depends, present - {other.name})
        ]
    return pairs


def _spirv_properties(registry: Registry, advertised: dict[str, bool]) -> list[str]:
    """Designated initializers."""
    values: dict[str, list[str]] = {}
    for name, (member, value) in registry.spirv_properties.items():
        if advertised.get(name):
            values.setdefault(member, []).append(value)
    return [f".{member} = {' | '.join(flags)}" for member, flags in values.items()]


def generate(registry: Registry, advertised: dict[str, bool]) -> tuple[list[str], list[str]]:
    """The lines of the header and of the source."""
    extensions = [registry.extensions[name] for name in sorted(advertised) if name in registry.extensions]
    # Every feature is known, so that asking for one of an extension that Lacuna lacks can be refused by name.
    everything = [*registry.versions, *registry.extensions.values()]
    features = _flatten(registry, Flat("feature", "lc_vk_features"), "VkPhysicalDeviceFeatures2", everything)
    properties = _flatten(
        registry, Flat("property", "lc_vk_properties"), "VkPhysicalDeviceProperties2", registry.versions + extensions
    )
    unknown = advertised.keys() - registry.extensions.keys() - features.declarations.keys()
    unknown -= registry.spirv_properties.keys()
    if unknown:
        raise SystemExit(f"vk.xml has no extension, feature or property of shaders called {', '.join(sorted(unknown))}")

    header = [
        "#include <vulkan/vulkan_core.h>",
        "",
        f"enum {{ LC_VK_MINOR_VERSION = {API_VERSION[1]} }};",
        "",
        "enum lc_vk_extension_id {",
        *(f"    {extension_id(extension)}," for extension in extensions),
        "    LC_VK_EXTENSION_COUNT,",
        "};",
        "",
        *features.header(),
        *properties.header(),
        f"#define LC_VK_ADVERTISED_PROPERTIES {', '.join(_spirv_properties(registry, advertised))}",
    ]
    source = [
        '#include "icd/core/capabilities.h"',
        "",
        "#define MEMBER(Type, path, flat, name) \\",
        "    {offsetof(Type, path), offsetof(struct flat, name), sizeof(((Type *)0)->path)}",
        "",
        "const struct lc_vk_extension lc_vk_extensions[LC_VK_EXTENSION_COUNT] = {",
        *(f'    {{{{"{e.name}", {e.revision}}}, {int(e.of_device)}, {int(advertised[e.name])}}},' for e in extensions),
        "};",
        "",
        "const struct lc_vk_features lc_vk_advertised_features = {",
        *(f"    .{name} = VK_TRUE," for name in features.declarations if advertised.get(name)),
        "};",
        "",
        "const char *const lc_vk_feature_names[] = {",
        *(f'    "{name}",' for name in features.declarations),
        "};",
        "",
        "const struct lc_vk_dependency lc_vk_registry_dependencies[] = {",
        *(f'    {{"{dependent}", "{needed}"}},' for dependent, needed in _dependencies(registry, extensions)),
        "    {0},",
        "};",
        "",
        *features.source(),
        *properties.source(),
    ]
    return header, source
