/* Where in a shader an access is, and whose: from the numbers of an event to words that outlast the shader. */
#pragma once

#include "base/json.h"
#include "device/check/graph.h"
#include "jit/access/invocation.h"

/* A place in a function, with the calls that lead there. It lasts as long as the checker. */
struct lc_call_frame {
    const char *function, *file; /* each may be NULL */
    uint32_t line;
    const struct lc_call_frame *caller; /* NULL: this is the entry point */
};

/* All zero: in no shader. */
struct lc_site {
    const char *stage, *file; /* `file` is NULL if the module has no lines */
    uint32_t line;
    uint64_t shader;                   /* tells shaders apart */
    const struct lc_call_frame *frame; /* or NULL */

    const struct lc_invocation_word *invocation_words; /* NULL: the invocation is not known */
    struct lc_invocation invocation;
    uint16_t workgroup_size[2];
};

/* The shader of the node's running command that a `union lc_site_code` is in, or NULL. It needs no lock. */
const struct lc_shader *lc_shader_at(const struct lc_node *node, uint32_t code);

/* For a site of the node's running command. `invocation` may be NULL; lc_lane_invocation gives an event's. */
struct lc_site lc_resolve_site(struct lc_node *node, uint32_t code, const struct lc_invocation *invocation);

/* Adds indented lines, each after a newline; or members to an object. */
void lc_describe_site(struct lc_text *text, const struct lc_site *site);
void lc_record_site(struct lc_json *json, const struct lc_site *site);
