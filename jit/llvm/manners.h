/* Keeps LLVM, which expects to own its process, from ending ours. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Makes LLVM throw where it would abort or exit: when memory runs out, and on its fatal errors. */
void lc_llvm_throw_on_failure(void);

/* The message of this thread's fatal error, or NULL if it has had none. */
const char *lc_llvm_fatal_error(void);

#ifdef __cplusplus
}
#endif
