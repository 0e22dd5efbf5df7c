#include "base/file.h"
#include "tests/support/shell.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

TestSuite(file, .init = scratch_enter, .fini = scratch_leave);

Test(file, closed_standard_descriptors_stay_closed)
{
    enum { STANDARD = 3 };
    int saved[STANDARD];
    for (int fd = 0; fd < STANDARD; fd++) {
        saved[fd] = lc_file_duplicate(fd);
        close(fd);
    }
    FILE *stream = lc_file_open_stream("stream", O_WRONLY | O_CREAT);
    int ours[] = {lc_file_open("plain", O_WRONLY | O_CREAT), lc_file_create_in_memory("memory", 1),
                  lc_file_duplicate(fileno(stream)), fileno(stream)};
    int taken = 0;
    for (int fd = 0; fd < STANDARD; fd++) {
        taken += fcntl(fd, F_GETFD) >= 0;
        dup2(saved[fd], fd);
    }
    cr_expect_eq(taken, 0);
    for (size_t i = 0; i < LC_COUNT(ours); i++)
        cr_expect_eq(fcntl(ours[i], F_GETFD), FD_CLOEXEC, "file %zu", i);
    fclose(stream);
}

Test(file, memory_past_the_limit_on_file_sizes_is_an_error_and_no_signal)
{
    enum { LIMIT_B = 1 << 20 };
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){LIMIT_B, LIMIT_B}), 0);
    cr_expect_eq(lseek(lc_file_create_in_memory("fits", LIMIT_B), 0, SEEK_END), LIMIT_B);
    int fd = lc_file_create_in_memory("does not", LIMIT_B + 1), error = errno;
    cr_expect_eq(fd, -1);
    cr_expect_eq(error, EFBIG);
}
