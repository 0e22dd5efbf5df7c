/* ASTC's integer sequences: values of any of 21 ranges, each made of some bits and perhaps a trit or a quint. */
#pragma once

#include "sampler/blocks/decode.h"

/* Ranges are numbered from the smallest, of 2 values, to the largest, of 256. */
enum { LC_ASTC_SMALLEST_COLOR_RANGE = 4, LC_ASTC_RANGE_COUNT = 21 };

uint32_t lc_astc_sequence_bits(uint32_t range, uint32_t count);

/* Each reads `count` values: colours from 0 to 255, weights from 0 to 64. */
void lc_astc_read_colors(struct lc_bit_reader reader, uint32_t range, uint32_t count, uint8_t *values);
void lc_astc_read_weights(struct lc_bit_reader reader, uint32_t range, uint32_t count, uint8_t *values);
