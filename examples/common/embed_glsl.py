"""Compiles one GLSL file to a C header: blur.comp gives `static const uint32_t blur_comp[]`."""

import re
import subprocess
import sys
from pathlib import Path


def main(glslang: str, source: str, header: str, depfile: str, *options: str) -> int:
    name = re.sub(r"\W", "_", Path(source).name)
    command = [glslang, "--quiet", "--target-env", "vulkan1.3", "--vn", name, "--depfile", depfile, "-o", header]
    status = subprocess.run([*command, *options, source], check=False).returncode
    if status == 0:
        text = Path(header).read_text()
        Path(header).write_text("#include <stdint.h>\n" + text.replace("const uint32_t", "static const uint32_t"))
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
