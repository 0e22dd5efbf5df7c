/* Gives a fuzz target the files that the arguments name. */
#include "tests/fuzz/fuzz.h"

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        size_t size_B;
        fprintf(stderr, "replaying %s\n", argv[i]);
        char *data = fuzz_read_file(argv[i], &size_B);
        LLVMFuzzerTestOneInput((const uint8_t *)data, size_B);
        free(data);
    }
    return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
