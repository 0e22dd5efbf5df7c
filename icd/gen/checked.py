"""Writes the entry points of an instance that has the checker, which icd/checked.h describes."""

from __future__ import annotations

from dataclasses import dataclass

from registry import Command, Interface, Registry, Variable

# What a batch can need. A pipeline layout or a template may be destroyed once the commands are recorded.
NEEDED = {
    "VkBuffer": "BUFFER",
    "VkCommandBuffer": "COMMAND_BUFFER",
    "VkDescriptorSet": "DESCRIPTOR_SET",
    "VkEvent": "EVENT",
    "VkFence": "FENCE",
    "VkFramebuffer": "FRAMEBUFFER",
    "VkImage": "IMAGE",
    "VkImageView": "IMAGE_VIEW",
    "VkPipeline": "PIPELINE",
    "VkQueryPool": "QUERY_POOL",
    "VkRenderPass": "RENDER_PASS",
    "VkSampler": "SAMPLER",
    "VkSemaphore": "SEMAPHORE",
    "VkShaderEXT": "SHADER_EXT",
}

# These, or their children, may be freed after the call that destroys them, when its allocator may be gone.
FREED_LATER = {*NEEDED, "VkDescriptorPool", "VkSwapchainKHR"}

DEVICE_OF = {
    "VkDevice": "lc_vk_device({})",
    "VkQueue": "lc_vk_queue({})->device",
    "VkCommandBuffer": "lc_vk_command_buffer({})->device",
}

# By the start of a command's name: what it refers to beside its arguments.
REFERENCES = {
    "vkCmdBindDescriptorBuffers": "lc_vk_refer_to_descriptor_buffers(commandBuffer, bufferCount, pBindingInfos);",
    "vkCmdDispatch": "lc_vk_refer_to_descriptors(commandBuffer, VK_PIPELINE_BIND_POINT_COMPUTE);",
    "vkCmdDraw": "lc_vk_refer_to_descriptors(commandBuffer, VK_PIPELINE_BIND_POINT_GRAPHICS);",
    "vkCreateFramebuffer": "if (result == VK_SUCCESS) lc_vk_refer_to_attachments(device, *pFramebuffer, pCreateInfo);",
    "vkCreateImageView": "if (result == VK_SUCCESS) lc_check_refer(checker, *pView, pCreateInfo->image);",
}


def signature(command: Command, function: str) -> str:
    return f"{command.result} {function}({', '.join(parameter.declaration for parameter in command.parameters)})"


def _block(head: str, body: list[str]) -> list[str]:
    return [head + " {", *("    " + line for line in body), "}"] if body else []


@dataclass(frozen=True)
class Writer:
    registry: Registry
    interfaces: list[Interface]

    def _refer_to_value(self, type_name: str, value: str, depth: int) -> list[str]:
        if type_name in NEEDED:
            return [f"lc_check_refer(checker, commandBuffer, {value});"]
        structure = self.registry.structures.get(self.registry.resolve(type_name))
        if not structure:
            return []
        lines = self._refer_to_all(structure.members, f"{value}.", depth)
        for other in self.registry.structures_extending(structure.name, self.interfaces):
            found = f"const {other.name} *next{depth} = lc_vk_find({value}.pNext, {other.structure_type})"
            body = self._refer_to_all(other.members, f"next{depth}->", depth + 1)
            lines += _block(f"for ({found}; next{depth}; next{depth} = NULL)", body)
        return lines

    def _refer_to_all(self, variables: list[Variable], owner: str, depth: int) -> list[str]:
        lines = []
        for variable in (variable for variable in variables if not variable.may_be_garbage):
            name, index = owner + variable.name, f"i{depth}"
            if "*" not in variable.declaration:
                lines += self._refer_to_value(variable.type, name, depth)
                continue
            count = owner + variable.length if variable.length else "1"
            body = self._refer_to_value(variable.type, f"{name}[{index}]", depth + 1)
            lines += _block(f"for (uint32_t {index} = 0; {name} && {index} < {count}; {index}++)", body)
        return lines

    def _notes(self, command: Command) -> list[str]:
        """What the checker is told after the call."""
        lines, last = [], command.parameters[-1]
        if command.name.startswith("vkCmd"):
            lines = self._refer_to_all(command.parameters[1:], "", 0)
        elif command.name.startswith(("vkCreate", "vkAllocate")) and last.type in NEEDED:
            count = last.length or "(result == VK_SUCCESS)"  # an array has null handles for what has failed
            add = f"lc_check_add_object(checker, {last.name}[i], VK_OBJECT_TYPE_{NEEDED[last.type]});"
            lines = _block(f"for (uint32_t i = 0; i < {count}; i++)", [add])
        return lines + [line for start, line in REFERENCES.items() if command.name.startswith(start)]

    def wrap(self, command: Command, function: str) -> list[str]:
        """Defines checked_NAME, unless `function` can serve as it is."""
        first, notes = command.parameters[0], self._notes(command)
        records = command.name.startswith("vkCmd")
        if first.type not in DEVICE_OF or command.name == "vkDestroyDevice" or (records and not notes):
            return []
        is_freed_later = any(parameter.type in FREED_LATER for parameter in command.parameters)
        arguments = [
            "NULL" if parameter.name == "pAllocator" and is_freed_later else parameter.name
            for parameter in command.parameters
        ]
        helper, call = [], f"{function}({', '.join(arguments)});"
        if command.name.startswith("vkDestroy") and command.parameters[1].type in NEEDED:
            head = f"static void finish_{command.name}(void *device, void *object)"
            helper = _block(head, [f"{function}(device, object, NULL);"])
            call = f"lc_check_defer(checker, {arguments[1]}, finish_{command.name}, device);"

        body = [call if command.result == "void" else f"{command.result} result = {call}", *notes]
        body += [] if records else ["lc_check_catch_up(checker);"]
        body += [] if command.result == "void" else ["return result;"]
        if any("(checker" in line for line in body):
            body.insert(0, f"struct lc_checker *checker = {DEVICE_OF[first.type].format(first.name)}->core.checker;")
        return [*helper, *_block("static " + signature(command, f"checked_{command.name}"), body), ""]
