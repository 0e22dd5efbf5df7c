/* Turns the text of a shader into SPIR-V with Khronos's tools. Results are kept in the build directory. */
#include "tests/support/harness.h"

#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#define XXH_NO_INLINE_HINTS 1
#include <xxhash.h>

enum { MAX_ARGUMENTS = 16 };

static const char preamble[] = "#version 460\n"
                               "#extension GL_ARB_sparse_texture2 : enable\n"
                               "#extension GL_ARB_sparse_texture_clamp : enable\n"
                               "#extension GL_EXT_buffer_reference2 : enable\n"
                               "#extension GL_EXT_nonuniform_qualifier : enable\n"
                               "#extension GL_EXT_samplerless_texture_functions : enable\n"
                               "#extension GL_EXT_scalar_block_layout : enable\n"
                               "#extension GL_EXT_shader_atomic_float : enable\n"
                               "#extension GL_EXT_shader_atomic_float2 : enable\n"
                               "#extension GL_EXT_shader_atomic_int64 : enable\n"
                               "#extension GL_EXT_shader_explicit_arithmetic_types : enable\n"
                               "#extension GL_EXT_shader_image_int64 : enable\n"
                               "#extension GL_KHR_shader_subgroup_arithmetic : enable\n"
                               "#extension GL_KHR_shader_subgroup_ballot : enable\n"
                               "#extension GL_KHR_shader_subgroup_shuffle : enable\n"
                               "#extension GL_KHR_shader_subgroup_vote : enable\n"
                               "#line 1\n";

static void write_file(const char *path, const void *data, size_t size_B)
{
    FILE *file = fopen(path, "wb");
    TEST_CHECK(file && fwrite(data, 1, size_B, file) == size_B && fclose(file) == 0, "cannot write %s", path);
}

static struct vkx_shader read_shader(const char *path)
{
    struct stat status;
    FILE *file = fopen(path, "rb");
    TEST_CHECK(file && fstat(fileno(file), &status) == 0, "cannot open %s", path);
    size_t size_B = (size_t)status.st_size;
    uint32_t *code = test_alloc(size_B);
    TEST_CHECK(fread(code, 1, size_B, file) == size_B && fclose(file) == 0, "cannot read %s", path);
    return (struct vkx_shader){code, size_B};
}

static void run_tool(const char *const *command, const char *input, const char *output)
{
    const char *arguments[MAX_ARGUMENTS] = {0};
    size_t count = 0;
    for (; command[count]; count++)
        arguments[count] = command[count];
    arguments[count++] = input;
    arguments[count++] = "-o";
    arguments[count] = output;

    pid_t child = 0;
    int status = 0;
    TEST_CHECK(posix_spawn(&child, command[0], NULL, NULL, (char **)arguments, environ) == 0, "cannot run %s",
               command[0]);
    TEST_CHECK(waitpid(child, &status, 0) == child && status == 0, "%s failed on %s", command[0], input);
}

static struct vkx_shader translate(const char *const *command, const void *source, size_t size_B)
{
    uint64_t key = XXH64(source, size_B, 0);
    for (const char *const *word = command; *word; word++)
        key = XXH64(*word, strlen(*word), key);
    const char *path = test_text("%s/%016llx.spv", TEST_CACHE_DIR, (unsigned long long)key);

    if (access(path, R_OK) != 0) {
        const char *input = test_text("%s.%d.in", path, getpid());
        const char *output = test_text("%s.%d.out", path, getpid());
        mkdir(TEST_CACHE_DIR, 0777);
        write_file(input, source, size_B);
        run_tool(command, input, output);
        TEST_CHECK(rename(output, path) == 0 && unlink(input) == 0, "cannot make %s", path);
    }
    return read_shader(path);
}

struct vkx_shader test_glsl(const char *stage, const char *source)
{
    if (strncmp(source, "#version", strlen("#version")) != 0)
        source = test_text("%s%s", preamble, source);
    const char *debug = strstr(source, GLSL_LINES) ? "-g" : NULL;
    return translate(VKX_NAMES(TEST_GLSLANG, "--quiet", "--target-env", "vulkan1.2", "-S", stage, debug), source,
                     strlen(source));
}

struct vkx_shader test_assemble(const char *source)
{
    return translate(VKX_NAMES(TEST_SPIRV_AS, "--target-env", "vulkan1.2"), source, strlen(source));
}

struct vkx_shader test_optimize(struct vkx_shader shader)
{
    struct vkx_shader optimized =
        translate(VKX_NAMES(TEST_SPIRV_OPT, "-O", "--scalar-block-layout"), shader.code, shader.size_B);
    shader.code = optimized.code;
    shader.size_B = optimized.size_B;
    return shader;
}
