/* The heap's size and budget, in containers that are mocked by a tree of files. */
#include "tests/support/harness.h"
#include "tests/support/mock_file.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define MIB (UINT64_C(1) << 20)

/* Pairs of a path and its contents, ending with NULL. */
static const char *const *mock_files;

/* The driver calls this in place of the C library's. */
LC_EXPORT int open(const char *path, int flags, ...) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
    if (!mock_files || (!strstr(path, "cgroup") && !strstr(path, "meminfo")))
        return openat(AT_FDCWD, path, flags, 0600);
    char plain[256] = "";
    for (size_t length = 0; *path && length < sizeof plain - 1; path++) {
        if (path[0] != '/' || path[1] != '/')
            plain[length++] = *path;
    }
    for (const char *const *file = mock_files; *file; file += 2) {
        if (strcmp(file[0], plain) == 0)
            return test_file_with(file[1]);
    }
    return -1;
}

#define AMPLE_MACHINE "/proc/meminfo", "MemTotal:  9000000 kB\nMemFree:  1000 kB\nMemAvailable:    8000000 kB\n"

static void move_into(const char *const *files)
{
    mock_files = files;
    test_reopen(NULL);
}

static void expect_heap(uint64_t size_B, uint64_t budget_B, uint64_t usage_B)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget;
    memset(&budget, 0xff, sizeof budget);
    budget.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT;
    budget.pNext = NULL;
    VkPhysicalDeviceMemoryProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
    vkGetPhysicalDeviceMemoryProperties2(vk->physical, &properties);
    cr_expect_eq(properties.memoryProperties.memoryHeaps[0].size, size_B);
    cr_expect_eq(budget.heapBudget[0], budget_B);
    cr_expect_eq(budget.heapUsage[0], usage_B);
    for (uint32_t i = 1; i < VK_MAX_MEMORY_HEAPS; i++)
        cr_expect(!budget.heapBudget[i] && !budget.heapUsage[i]);
}

#define WITH_BUDGET .extensions = VKX_NAMES("VK_EXT_memory_budget")

DriverTest(heap, has_the_size_that_the_user_sets_and_refuses_more, WITH_BUDGET)
{
    test_reopen(VKX_NAMES("LACUNA_MEMORY=1.5 MiB"));
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = MIB};
    VkDeviceMemory first, second;
    VKX_CHECK(vkAllocateMemory(vk->device, &info, NULL, &first));
    expect_heap(3 * MIB / 2, 3 * MIB / 2, MIB);
    cr_expect_eq(vkAllocateMemory(vk->device, &info, NULL, &second), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkFreeMemory(vk->device, first, NULL);
    VKX_CHECK(vkAllocateMemory(vk->device, &info, NULL, &second));
    vkFreeMemory(vk->device, second, NULL);
}

DriverTest(heap, follows_the_tightest_group_of_version_2, WITH_BUDGET)
{
    move_into(VKX_NAMES(AMPLE_MACHINE, "/proc/self/cgroup", "0::/pod/job/step\n",
                        "/sys/fs/cgroup/pod/job/step/memory.max", "max\n", "/sys/fs/cgroup/pod/job/memory.max",
                        "268435456\n", "/sys/fs/cgroup/pod/memory.max", "536870912\n",
                        "/sys/fs/cgroup/pod/memory.current", "524288000\n", "/sys/fs/cgroup/pod/memory.stat",
                        "anon 1\ninactive_file 20971520\nactive_file 10485760\n"));
    expect_heap(256 * MIB, (512 - 500 + 20 + 10) * MIB, 0);
    mock_files = NULL;
}

DriverTest(heap, follows_the_memory_controller_of_version_1, WITH_BUDGET)
{
    move_into(VKX_NAMES(AMPLE_MACHINE, "/proc/self/cgroup", "5:pids:/other\n4:memory:/as/the/host/sees/it\n0::/\n",
                        "/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1048576\n",
                        "/sys/fs/cgroup/memory/memory.limit_in_bytes", "134217728\n",
                        "/sys/fs/cgroup/memory/memory.usage_in_bytes", "104857600\n",
                        "/sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 4194304\n"));
    expect_heap(128 * MIB, (128 - 100 + 4) * MIB, 0);
    mock_files = NULL;
}

DriverTest(heap, stops_where_version_2_begins_to_throttle, WITH_BUDGET)
{
    move_into(VKX_NAMES(AMPLE_MACHINE, "/proc/self/cgroup", "0::/job\n", "/sys/fs/cgroup/job/memory.max", "268435456\n",
                        "/sys/fs/cgroup/job/memory.high", "134217728\n", "/sys/fs/cgroup/job/memory.current",
                        "29360128\n", "/sys/fs/cgroup/memory.high", "max\n"));
    expect_heap(128 * MIB, (128 - 28) * MIB, 0);
    mock_files = NULL;
}

DriverTest(heap, follows_an_ancestor_of_version_1_that_the_container_cannot_see, WITH_BUDGET)
{
    move_into(VKX_NAMES(AMPLE_MACHINE, "/proc/self/cgroup", "4:memory:/pod/job\n",
                        "/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n",
                        "/sys/fs/cgroup/memory/memory.usage_in_bytes", "29360128\n",
                        "/sys/fs/cgroup/memory/memory.stat",
                        "cache 1\nhierarchical_memory_limit 134217728\nhierarchical_memsw_limit 268435456\n"));
    expect_heap(128 * MIB, (128 - 28) * MIB, 0);
    mock_files = NULL;
}

DriverTest(heap, without_a_limit_is_the_machines_memory, WITH_BUDGET)
{
    move_into(VKX_NAMES("/proc/meminfo", "MemAvailable: 65536 kB\n", "/proc/self/cgroup", "4:memory:/\n",
                        "/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"));
    expect_heap((uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE), 64 * MIB, 0);
    mock_files = NULL;
}

DriverTest(heap, counts_allocations_and_refuses_more_than_it_has, WITH_BUDGET)
{
    move_into(VKX_NAMES(AMPLE_MACHINE, "/proc/self/cgroup", "0::/\n", "/sys/fs/cgroup/memory.max", "104857600\n",
                        "/sys/fs/cgroup/memory.current", "73400320\n"));
    VkDeviceMemory first = vkx_allocate(vk, &(struct vkx_memory_info){60 * MIB}).handle, refused;
    expect_heap(100 * MIB, (60 + 30) * MIB, 60 * MIB);
    VkMemoryAllocateInfo too_much = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = 40 * MIB + 1};
    cr_expect_eq(vkAllocateMemory(vk->device, &too_much, NULL, &refused), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkx_allocate(vk, &(struct vkx_memory_info){40 * MIB});
    expect_heap(100 * MIB, 100 * MIB, 100 * MIB);
    vkx_destroy(vk, first);
    expect_heap(100 * MIB, (40 + 30) * MIB, 40 * MIB);
    mock_files = NULL;
}
