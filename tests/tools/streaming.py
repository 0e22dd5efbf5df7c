"""Usage: streaming.py FRAMES

Prints the trace of a program that streams a texture, far sooner than such a program would run. Frame N binds eight
blocks, which take the pool's oldest pages, and uploads them. It draws with up to 64 of the newest, and has N % 100 + 1
TLB misses.
"""
import json
import random
import sys
from collections import deque

SIDE_PG, POOL_PG, BINDS, DRAWN, PAGE_B = 128, 512, 8, 64, 65536
FRAME_US = 16667


def event(time_us: int, phase: str, category: str = "", name: str = "", args: str = "") -> str:
    return (f',{{"ph":"{phase}","ts":{time_us},"pid":1,"tid":1,"cat":"{category}","name":"{name}",'
            f'"args":{{"device":1{args}}}}}\n')


def members(**values: object) -> str:
    return "," + json.dumps(values)[1:-1]


def pages(blocks: list[int]) -> str:
    return ",".join(map(str, sorted(blocks)))


def beginning() -> str:
    nothing = {"first_pg": 0, "layer_pitch_pg": 0, "size_pg": 0}
    level = {"first_pg": 0, "layer_pitch_pg": 0, "extent_pg": [SIDE_PG, SIDE_PG, 1]}
    plane = {"block_px": [128, 128, 1], "levels": [level], "tail": nothing, "metadata": nothing}
    image = members(resource=1, type="image", name="terrain", size_B=SIDE_PG**2 * PAGE_B,
                    extent_px=[128 * SIDE_PG, 128 * SIDE_PG, 1], levels=1, layers=1, planes=[plane])
    return ('{"version":1,"run":"1","traceEvents":[\n'
            '{"ph":"M","ts":0,"pid":1,"tid":1,"name":"process_name","args":{"name":"streaming"}}\n'
            + event(0, "i", "device", "create device") + event(0, "i", "resource", "describe resource", image)
            + event(0, "C", "memory", "memory of device 1", members(allocated_B=POOL_PG * PAGE_B))
            + event(0, "i", "allocation", "describe memory", members(memory=1, name="pool", size_B=POOL_PG * PAGE_B)))


def choose_blocks(frame: int, bound: deque[int]) -> list[int]:
    """Holes near a camera that flies back and forth."""
    x, y = (abs(frame // pace % (2 * SIDE_PG - 80) - (SIDE_PG - 40)) for pace in (3, 7))
    taken = set(bound)
    near = ((y + at // 40) * SIDE_PG + x + at % 40 for at in random.sample(range(1600), 8 * BINDS))
    return [block for block in near if block not in taken][:BINDS]


def main() -> None:
    random.seed(1)
    bound: deque[int] = deque()
    write, misses, frames = sys.stdout.write, 0, int(sys.argv[1])
    write(beginning())
    for frame in range(1, frames + 1):
        now, new = frame * FRAME_US, choose_blocks(frame, bound)
        bound += new
        old = [bound.popleft() for _ in range(len(bound) - POOL_PG)]
        binds = [[block, 1, 1, ((frame - 1) * BINDS + i) % POOL_PG] for i, block in enumerate(new)]
        drawn, batch = pages(list(bound)[-DRAWN:]), f',"family":0,"queue":0,"number":{frame}'
        misses += frame % 100 + 1
        write(event(now, "B", "batch", "bind batch", batch)
              + event(now, "i", "blocks", "vkQueueBindSparse", f',"resource":1,"unbound":"{pages(old)}"')
              + event(now, "i", "blocks", "vkQueueBindSparse", f',"resource":1,"bound":"{pages(new)}","binds":{binds}')
              + event(now, "E") + event(now, "B", "batch", "submission", batch)
              + event(now, "i", "blocks", "vkCmdCopyBufferToImage", ',"resource":1,"command_index":1,'
                      f'"label":"frame {frame}/upload","touched":"{pages(new)}","written":"{pages(new)}"')
              + event(now, "i", "blocks", "vkCmdDraw", ',"resource":1,"command_index":2,'
                      f'"label":"frame {frame}/shade","touched":"{drawn}","read":"{drawn}"')
              + event(now, "C", "tlb", "tlb", f',"misses":{misses}') + event(now, "E")
              + event(now, "B", "queue", "present") + event(now, "E"))
    sizes = [[4**i, max(misses * 16 // 4**i, BINDS * frames)] for i in range(6)]
    write(event(frames * FRAME_US, "i", "tlb", "tlb curve", members(page_B=PAGE_B, sizes=sizes)) + "]}\n")


if __name__ == "__main__":
    main()
