/* subject NAME [--mended] makes one mistake, or runs its twin. subject --list names them all. */
#include "tests/subject/subject.h"

#include <stdio.h>
#include <string.h>

struct vkx *vk;

static const struct mistake *const families[] = {
    barrier_mistakes, pass_mistakes,       queue_mistakes,   bind_mistakes,       host_mistakes,
    content_mistakes, invocation_mistakes, address_mistakes, descriptor_mistakes,
};

#define FOREACH_MISTAKE(mistake)                                   \
    for (size_t family = 0; family < LC_COUNT(families); family++) \
        for (const struct mistake *(mistake) = families[family]; (mistake)->name; (mistake)++)

static void run(const struct mistake *mistake, bool mended)
{
    struct vkx_info info = {
        .name = "subject",
        .instance_extensions = VKX_NAMES("VK_EXT_debug_utils"),
        .device_extensions = mistake->extensions,
        .device_next = mistake->device_next,
    };
    vk = vkx_open_instance(&info);
    info.features = vk->supported;
    info.features.core.robustBufferAccess = info.features.v13.robustImageAccess = false;
    vkx_open_device(vk, &info);
    mistake->make(mended);
    vkx_close(vk);
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "--list") == 0) {
        FOREACH_MISTAKE (mistake)
            printf("%-28s %-18s %-18s %s\n", mistake->name, mistake->kind, mistake->also ? mistake->also : "-",
                   mistake->summary);
        return 0;
    }
    bool mended = argc == 3 && strcmp(argv[2], "--mended") == 0;
    FOREACH_MISTAKE (mistake) {
        if (argc == 2 + mended && strcmp(argv[1], mistake->name) == 0) {
            run(mistake, mended);
            return 0;
        }
    }
    fputs("usage: subject NAME [--mended]\n       subject --list\n", stderr);
    return 2;
}
