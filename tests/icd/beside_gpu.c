/* Installed beside a GPU's driver, Lacuna is there to be asked for, and nobody's first choice. */
#include "tests/support/shell.h"

#include <stdlib.h>

TestSuite(beside_gpu, .init = scratch_enter, .fini = scratch_leave);

/* Whichever manifest the loader finds first. */
#define LACUNA_FIRST "VK_ICD_FILENAMES=\"$BUILD/lacuna_icd.json:$PWD/gpu.json\" "
#define GPU_FIRST "VK_ICD_FILENAMES=\"$PWD/gpu.json:$BUILD/lacuna_icd.json\" "
#define LIST_DEVICES PROGRAM "vulkaninfo --summary | sed -n 's/.*device\\(Name\\|Type\\) *= //p' | xargs"

static void install_gpu(void)
{
    expect_status(shell("sed 's|libvulkan_lacuna|tests/icd/libmock_gpu|' \"$BUILD/lacuna_icd.json\" >gpu.json"), 0);
    unsetenv("VK_DRIVER_FILES");
}

Test(beside_gpu, lacuna_is_listed_last_as_a_cpu)
{
    const char *expected = "PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU Mock GPU PHYSICAL_DEVICE_TYPE_CPU Lacuna\n";
    install_gpu();
    expect_output(shell(LACUNA_FIRST LIST_DEVICES), expected);
    expect_output(shell(GPU_FIRST LIST_DEVICES), expected);
}

Test(beside_gpu, a_program_picks_the_gpu_unless_it_is_under_the_command)
{
    install_gpu();
    expect_output(shell(LACUNA_FIRST WITH_X PROGRAM "vkcube --c 1"), ": Mock GPU");
    expect_output(shell(GPU_FIRST WITH_X PROGRAM "\"$LACUNA\" run vkcube --c 1"), ": Lacuna");
}
