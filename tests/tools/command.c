#include "base/cpu.h"
#include "tests/support/shell.h"

#include <signal.h>
#include <stdio.h>

TestSuite(command, .init = scratch_enter, .fini = scratch_leave);

Test(command, prints_its_version_and_help)
{
    const struct shell_result *result = shell("\"$LACUNA\" --version");
    expect_status(result, 0);
    cr_expect_str_eq(result->output, "lacuna " LC_VERSION "\n");

    result = shell("\"$LACUNA\" run --help 2>/dev/null");
    expect_status(result, 0);
    expect_output(result, "--threads N, LACUNA_THREADS=N");
    expect_status(shell("\"$LACUNA\" --help >/dev/full"), 1);
}

Test(command, bad_usage_is_explained_and_runs_nothing)
{
    static const char *const cases[][2] = {
        {"", "expected a command"},
        {"walk touch ran", "no command \"walk\""},
        {"--threads 2 run touch ran", "expected a command before --threads"},
        {"run", "needs a program"},
        {"run --threads 2 --", "needs a program"},
        {"run --thread=2 touch ran", "no option --thread;"},
        {"run --frames -- touch ran", "--frames needs a value"},
        {"run --frames --check touch ran", "--frames needs a value"},
        {"run --report", "--report needs a value"},
        {"run -x touch ran", "no option -x;"},
        {"run --threads", "--threads needs a value"},
        {"run --threads -1 touch ran", "--threads cannot be \"-1\": it takes a whole number"},
        {"run --log=loud touch ran", "--log cannot be \"loud\": it takes error, warning, info or debug"},
        {"info more", "takes only options"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const struct shell_result *result = shell("\"$LACUNA\" %s", cases[i][0]);
        expect_status(result, 2);
        expect_output(result, cases[i][1]);
    }
    const struct shell_result *result = shell("LACUNA_CPU=arm \"$LACUNA\" run touch ran");
    expect_status(result, 2);
    expect_output(result, "LACUNA_CPU cannot be \"arm\": it takes native");
    expect_status(shell("test -e ran"), 1);
}

Test(command, run_ends_as_the_program_does)
{
    expect_status(shell("\"$LACUNA\" run sh -c 'exit 42'"), 42);
    expect_status(shell("exec \"$LACUNA\" run sh -c 'kill -TERM $$'"), 128 + SIGTERM);
    expect_status(shell("\"$LACUNA\" run ./absent"), 127);
    expect_status(shell("touch plain && \"$LACUNA\" run ./plain"), 126);
}

Test(command, arguments_after_the_program_are_its_own)
{
    cr_expect_str_eq(shell("\"$LACUNA\" run printf '[%%s]' --threads 'a b' -- --help")->output,
                     "[--threads][a b][--][--help]");
}

Test(command, options_become_variables_and_override_them)
{
    const struct shell_result *result =
        shell("LACUNA_THREADS=bad LACUNA_UNBOUND=POISON LACUNA_FRAMES=out \"$LACUNA\" run --threads ' 3' --log=Info "
              "--frames '' -- sh -c 'echo $LACUNA_THREADS $LACUNA_UNBOUND $LACUNA_LOG [$LACUNA_FRAMES]'");
    cr_expect_str_eq(result->output, "3 poison info []\n");
}

Test(command, run_lets_wgpu_use_the_device_unless_the_user_forbids_it)
{
    const struct shell_result *result =
        shell("name=WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER; for setting in -u$name $name= $name=0; do "
              "env $setting \"$LACUNA\" run printenv $name; done");
    cr_expect_str_eq(result->output, "1\n1\n0\n");
}

Test(command, relative_frames_dir_survives_a_change_of_directory)
{
    const char *program = "sh -c 'cd / && touch \"$LACUNA_FRAMES/mark\"'";
    expect_status(shell("\"$LACUNA\" run --frames 'a b/c' %s && test -e 'a b/c/mark'", program), 0);
    expect_status(shell("LACUNA_FRAMES=d \"$LACUNA\" run %s && test -e d/mark", program), 0);
}

Test(command, words_for_off_name_folders_only_in_options)
{
    const struct shell_result *result =
        shell("mkdir here && cd here && LACUNA_TRACE=No LACUNA_CACHE=0 HOME=$PWD/home \"$LACUNA\" run --frames 0 "
              "sh -c 'echo \"[$LACUNA_TRACE] $LACUNA_CACHE\"; ls' && HOME=$PWD \"$LACUNA\" run --report='~/r' ls");
    cr_expect_str_eq(result->output, "[] off\n0\n0\nr\n");
}

Test(command, loader_settings_cannot_put_another_driver_first)
{
    static const char file[] = "config/vulkan/loader_settings.d/vk_loader_settings.json";
    static const char run[] = "XDG_CONFIG_HOME=$PWD/config VK_LOADER_VENDOR_ID_FILTER=0x10de \"$LACUNA\" run "
                              "sh -c 'echo \"[$VK_LOADER_DRIVERS_SELECT$VK_LOADER_VENDOR_ID_FILTER]\"'";
    static const char *const cases[][2] = {
        {"{\"settings\": {\"layers\": []}}", "[]"},
        {"[1", "[]"},
        {"{\"settings\": {\"additional_drivers\": [{\"path\": \"/gpu.json\"}]}}", "[lacuna_icd.json]"},
        {"{\"settings\": {\"additional_drivers_use_exclusively\": true}}", "choose other drivers"},
        {"{\"settings_array\": [{\"app_keys\": [\"/bin/game\"], \"device_configurations\": []}]}", "[]"},
        {"{\"settings_array\": [{}, {\"app_keys\": [\"/bin/sh\"], \"device_configurations\": []}]}", "choose other"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        write_file(file, cases[i][0]);
        const struct shell_result *result = shell("%s", run);
        expect_output(result, cases[i][1]);
        expect_status(result, *cases[i][1] == '[' ? 0 : 125);
    }
}

Test(command, unusable_frames_dir_stops_the_run)
{
    const struct shell_result *result = shell("touch file && \"$LACUNA\" run --frames file true");
    expect_status(result, 125);
    expect_output(result, "/file: Not a directory");
}

Test(command, run_hides_other_drivers_even_when_called_through_a_link)
{
    const struct shell_result *result =
        shell("ln -s \"$LACUNA\" link && VK_DRIVER_FILES=a VK_ADD_DRIVER_FILES=b VK_LOADER_DRIVERS_DISABLE='*' ./link "
              "run sh -c 'test \"$VK_DRIVER_FILES\" -ef \"$BUILD/lacuna_icd.json\" && "
              "test \"$VK_ICD_FILENAMES\" = \"$VK_DRIVER_FILES\" && "
              "test -z \"$VK_ADD_DRIVER_FILES$VK_LOADER_DRIVERS_DISABLE\"'");
    expect_status(result, 0);
}

Test(command, info_shows_the_device_and_the_settings)
{
    const char *level = lc_cpu_level_name((enum lc_cpu_level)LC_CPU_FIRST);
    const struct shell_result *result = shell("\"$LACUNA\" info --threads 5 --cpu %s | tr -s ' '", level);
    expect_output(result, "Device Lacuna, Vulkan 1.4.");
    char line[32];
    snprintf(line, sizeof line, "CPU level %s", level);
    expect_output(result, line);
    expect_output(result, "LACUNA_THREADS 5\n");
    expect_output(result, "residencyNonResidentStrict yes\n");
}

Test(command, info_says_why_the_driver_is_unusable)
{
    const struct shell_result *result = shell("cp \"$LACUNA\" . && ./lacuna info");
    expect_status(result, 1);
    expect_output(result, "cannot find the driver's manifest");

    result = shell("sed s/libvulkan_lacuna/libabsent/ \"$BUILD/lacuna_icd.json\" >lacuna_icd.json && ./lacuna info");
    expect_status(result, 1);
    expect_output(result, "libabsent.so: cannot open shared object file");
}
