/* Probes: the calls by which a shader tells the sanitizer what no access event does, and by which it prints. */
#pragma once

#include "memory/access_event.h"

/* Each says what its `detail` and its operands are. */
enum lc_probe_kind {
    LC_PROBE_BEGIN,     /* a subgroup starts: its index; the address of shared memory */
    LC_PROBE_END,       /* a subgroup ends that has shared memory */
    LC_PROBE_ARRIVE,    /* the lanes have come to a barrier: which of the shader's it is */
    LC_PROBE_RESUME,    /* a subgroup goes on after a barrier: its index */
    LC_PROBE_FENCE,     /* enum lc_fence_flag */
    LC_PROBE_INTERLOCK, /* whether the critical section begins */
    LC_PROBE_SHARED,    /* the lanes are about to access shared memory, at `offsets_B`: a union lc_probed_access */
    LC_PROBE_FAULT,     /* a union lc_probed_access, with its `fault` */
    LC_PROBE_PRINT,     /* the number of values; the format's address, a bit for each that is a double, the values */
};

enum lc_fence_flag {
    LC_FENCE_RELEASES = 1 << 0,
    LC_FENCE_ACQUIRES = 1 << 1,
    LC_FENCE_IS_WIDE = 1 << 2, /* it is for buffers or images, and its scope reaches past the workgroup */
    LC_FENCE_JOINS_LANES = 1 << 3,
};

/* Each has its operands beside it. */
enum lc_fault {
    LC_FAULT_ADDRESS,    /* the device address, and what it should be a multiple of */
    LC_FAULT_ALIGNMENT,  /* the same, of an access that is made all the same */
    LC_FAULT_RANGE,      /* the descriptor's host address, and the offset */
    LC_FAULT_TEXEL,      /* the same, and the texel */
    LC_FAULT_SHARED,     /* the offset in shared memory */
    LC_FAULT_INDEX,      /* the index, and the array's length */
    LC_FAULT_DESCRIPTOR, /* enum lc_descriptor_operand */
};

enum lc_descriptor_operand {
    LC_DESCRIPTOR_ADDRESS, /* on the host; of a null descriptor, if the element is not there */
    LC_DESCRIPTOR_SET,
    LC_DESCRIPTOR_BINDING,
    LC_DESCRIPTOR_ELEMENT,
    LC_DESCRIPTOR_LENGTH, /* of the binding, in the set that is bound */
    LC_DESCRIPTOR_TYPES,  /* a bit for each VkDescriptorType that would do */
    LC_DESCRIPTOR_OPERAND_COUNT,
};

union lc_probed_access {
    struct {
        uint8_t size_B;
        uint8_t kind; /* enum lc_touch_kind */
        bool is_atomic;
        uint8_t fault; /* enum lc_fault */
    };
    uint32_t bits;
};

enum {
    LC_PRINT_FORMAT,
    LC_PRINT_DOUBLES,
    LC_PRINT_VALUES,
    LC_MAX_PRINTED_VALUES = 64,
    LC_MAX_PROBE_OPERANDS = LC_PRINT_VALUES + LC_MAX_PRINTED_VALUES,
};

struct lc_thread_context;

/* `site` is a union lc_site_code, and `lanes` has a bit for each that takes part, which may be none. */
typedef void lc_probe(struct lc_thread_context *context, enum lc_probe_kind kind, uint32_t site, uint32_t lanes,
                      uint32_t detail);

struct lc_probing {
    lc_probe *sanitize, *print; /* the second is for LC_PROBE_PRINT, and the first for all others */
    uint64_t operands[LC_MAX_PROBE_OPERANDS][LC_EVENT_LANES];
    uint32_t offsets_B[LC_EVENT_LANES];
    uint64_t fault_count; /* since the subgroup began */
};
