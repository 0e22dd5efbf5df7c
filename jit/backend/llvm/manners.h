/* Keeps LLVM, which expects to own its process, from ending ours. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Makes LLVM leave lc_llvm_attempt where it would abort or exit: when memory runs out, and on its fatal errors. */
void lc_llvm_catch_failures(void);

/* Calls run(data), which may use LLVM. Returns NULL, or why LLVM gave up; it has then cleaned up nothing. */
const char *lc_llvm_attempt(void (*run)(void *data), void *data);

#ifdef __cplusplus
}
#endif
