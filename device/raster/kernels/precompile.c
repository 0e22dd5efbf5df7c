/* A step of the build: compiles the kernels for each CPU level, and prints them as assembly. */
#include "device/raster/kernels/kernels.h"
#include "jit/code/compile.h"

#include "base/util.h"

#include <stdio.h>
#include <stdlib.h>

enum { BYTES_PER_LINE = 32 };

/* The symbol is for profilers. */
static void print_code(const char *symbol, const struct lc_machine_code *code)
{
    printf("\t.balign %d\n\t.type %s, @function\n%s:", LC_CODE_ALIGNMENT_B, symbol, symbol);
    for (size_t i = 0; i < code->size_B; i++)
        printf("%s%u", i % BYTES_PER_LINE ? "," : "\n\t.byte ", code->bytes[i]);
    printf("\n\t.size %s, %zu\n", symbol, code->size_B);
}

static bool print_kernel(const struct lc_code_request *request, enum lc_cpu_level cpu)
{
    struct lc_machine_code code;
    const struct lc_compiler compiler = {{lc_cpu_traits(cpu), .fast_paths = true}};
    if (!lc_compile_anew(&compiler, request, &code))
        return false;
    char symbol[64];
    snprintf(symbol, sizeof symbol, "%s_%s", request->name, lc_cpu_level_name(cpu));
    puts("\t.text");
    print_code(symbol, &code);
    printf("\t.section .data.rel.ro\n\t.quad %s + %zu\n", symbol, code.entry_B);
    free(code.bytes);
    return true;
}

int main(void)
{
    puts("\t.section .note.GNU-stack, \"\", @progbits\n"
         "\t.section .data.rel.ro, \"aw\"\n"
         "\t.balign 8\n"
         "\t.globl lc_precompiled_kernels\n"
         "\t.hidden lc_precompiled_kernels\n"
         "lc_precompiled_kernels:");
    for (uint32_t cpu = LC_CPU_FIRST; cpu <= LC_CPU_LAST; cpu++)
        for (uint32_t kernel = 0; kernel < LC_KERNEL_COUNT; kernel++)
            if (!print_kernel(&lc_kernel_requests[kernel], (enum lc_cpu_level)cpu))
                return EXIT_FAILURE;
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
