/* What code is generated for. Emitters ask these tables what is cheap, and never test the CPU level. */
#pragma once

#include "base/hash.h"
#include "base/settings.h"

/* One CPU level. None of this may change a result. */
struct lc_cpu_traits {
    enum lc_cpu_level level;
    uint32_t register_bits;
    bool mask_registers;      /* else a Boolean is a vector, and a select goes by its sign */
    bool permutes;            /* of a register's lanes, by a register of indices */
    bool two_source_permutes; /* one instruction picks each of 16 lanes from two vectors */
    bool gathers;             /* of elements of 4 bytes or more */
    bool masked_accesses;     /* likewise */
    bool cheap_masks;         /* masked accesses take elements of any size, and cost no more than plain ones */
    bool fused_multiply_add;  /* and conversions of half floats; else they are emulated */
};

const struct lc_cpu_traits *lc_cpu_traits(enum lc_cpu_level level);

/* All of the settings that shape code. Emitters see no others, and keys in caches cover each. */
struct lc_code_options {
    const struct lc_cpu_traits *cpu;
    bool fast_paths;
    bool watch;          /* each command's first touches of pages are reported */
    bool watch_all;      /* and so are all its other accesses */
    bool sanitize;       /* addresses, descriptors and shared memory are checked */
    bool print;          /* debugPrintfEXT prints */
    bool stoppable;      /* shaders leave their loops once the device is lost */
    bool count;          /* lookups are counted, and all accesses that may need one are reported */
    bool flat_addresses; /* each resource is one range of host addresses */
    bool verify;         /* the IR is checked after each pass; it changes no code, and is in no key */
};

static inline bool lc_reports_accesses(const struct lc_code_options *options)
{
    return options->watch || options->count;
}

struct lc_code_options lc_code_options_for(const struct lc_settings *settings);

/* Adds the options to a key. */
struct lc_hash lc_hash_code_options(struct lc_hash key, const struct lc_code_options *options);
