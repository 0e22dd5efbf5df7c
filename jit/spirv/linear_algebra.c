/* Products of vectors and matrices, determinants and inverses. */
#include "jit/spirv/families.h"

/* A vector is a matrix of one column. */
struct matrix {
    uint32_t columns, rows;
    lc_value at[SPIRV_MAX_COMPONENTS][SPIRV_MAX_COMPONENTS]; /* by column, then row */
};

/* Operand `n`, whose scalars are those of the result. */
static struct matrix matrix_operand(struct spirv_reader *r, uint32_t n)
{
    const struct spirv_value *value = spirv_operand(r, n);
    const struct spirv_type *type = value->type;
    SPIRV_REQUIRE(r, lc_type_is_float(type->scalar) && type->scalar == spirv_result_type(r)->scalar,
                  "%%%u has the wrong type", spirv_word(r, n));

    struct matrix m = {.columns = type->kind == SPIRV_MATRIX ? type->length : 1};
    m.rows = type->part_count / m.columns;
    for (uint32_t i = 0; i < type->part_count; i++)
        m.at[i / m.rows][i % m.rows] = value->parts[i];
    return m;
}

static void define_matrix(struct spirv_reader *r, struct matrix m)
{
    lc_value *parts = spirv_new_parts(r, m.columns * m.rows);
    for (uint32_t i = 0; i < m.columns * m.rows; i++)
        parts[i] = m.at[i / m.rows][i % m.rows];
    spirv_define(r, parts, m.columns * m.rows);
}

static struct matrix transpose(struct matrix m)
{
    struct matrix result = {m.rows, m.columns};
    for (uint32_t column = 0; column < m.columns; column++) {
        for (uint32_t row = 0; row < m.rows; row++)
            result.at[row][column] = m.at[column][row];
    }
    return result;
}

static struct matrix scale(struct lc_builder *b, struct matrix m, lc_value factor)
{
    for (uint32_t column = 0; column < m.columns; column++) {
        for (uint32_t row = 0; row < m.rows; row++)
            m.at[column][row] = lc_mul(b, m.at[column][row], factor);
    }
    return m;
}

lc_value spirv_dot(struct lc_builder *b, const struct spirv_vector *x, const struct spirv_vector *y)
{
    lc_value sum = lc_mul(b, x->at[0], y->at[0]);
    for (uint32_t i = 1; i < x->count; i++)
        sum = lc_add(b, lc_mul(b, x->at[i], y->at[i]), sum);
    return sum;
}

static void read_product(struct spirv_reader *r, bool transposes_left, bool transposes_right)
{
    struct matrix left = matrix_operand(r, 0), right = matrix_operand(r, 1);
    left = transposes_left ? transpose(left) : left;
    right = transposes_right ? transpose(right) : right;
    SPIRV_REQUIRE(r, left.columns == right.rows, "the sizes of the operands do not agree");

    struct matrix product = {right.columns, left.rows};
    for (uint32_t column = 0; column < product.columns; column++) {
        for (uint32_t row = 0; row < product.rows; row++) {
            struct spirv_vector x = {.count = left.columns}, y = x;
            SPIRV_EACH (i, x) {
                x.at[i] = left.at[i][row];
                y.at[i] = right.at[column][i];
            }
            product.at[column][row] = spirv_dot(r->b, &x, &y);
        }
    }
    define_matrix(r, product);
}

static void read_scaling(struct spirv_reader *r)
{
    struct matrix factor = matrix_operand(r, 1);
    SPIRV_REQUIRE(r, factor.rows == 1, "the factor is not a scalar");
    define_matrix(r, scale(r->b, matrix_operand(r, 0), factor.at[0][0]));
}

/* The determinant of the columns and rows whose bits are set, expanded along the first of those columns. */
static lc_value minor(struct lc_builder *b, const struct matrix *m, uint32_t columns, uint32_t rows)
{
    const lc_value *first = m->at[__builtin_ctz(columns)];
    if (lc_is_pow2(rows))
        return first[__builtin_ctz(rows)];

    lc_value sum = NULL;
    bool subtracts = false;
    LC_FOREACH_BIT (row, rows) {
        lc_value term = lc_mul(b, first[row], minor(b, m, columns & (columns - 1), rows & ~(1U << row)));
        sum = !sum ? term : subtracts ? lc_sub(b, sum, term) : lc_add(b, sum, term);
        subtracts = !subtracts;
    }
    return sum;
}

static struct matrix square_operand(struct spirv_reader *r, uint32_t n)
{
    struct matrix m = matrix_operand(r, n);
    SPIRV_REQUIRE(r, m.columns == m.rows && m.rows > 1, "the matrix is not square");
    return m;
}

void spirv_determinant(struct spirv_reader *r, uint32_t n)
{
    struct matrix m = square_operand(r, n);
    uint32_t all = (uint32_t)lc_low_bits(m.rows);
    spirv_define_scalar(r, minor(r->b, &m, all, all));
}

void spirv_matrix_inverse(struct spirv_reader *r, uint32_t n)
{
    struct lc_builder *b = r->b;
    struct matrix m = square_operand(r, n), inverse = m;
    uint32_t all = (uint32_t)lc_low_bits(m.rows);
    lc_value determinant = minor(b, &m, all, all);
    for (uint32_t column = 0; column < m.columns; column++) {
        for (uint32_t row = 0; row < m.rows; row++) {
            lc_value cofactor = minor(b, &m, all & ~(1U << column), all & ~(1U << row));
            inverse.at[row][column] = (column + row) % 2 ? lc_neg(b, cofactor) : cofactor;
        }
    }
    define_matrix(r, scale(b, inverse, lc_div(b, lc_like(b, determinant, 1), determinant)));
}

/* ---- Integer dot products ---- */

/* Operand `n`, as components of `type`. A scalar holds four bytes. */
static struct spirv_vector widened_operand(struct spirv_reader *r, uint32_t n, enum lc_type type, bool is_signed)
{
    struct spirv_vector x = spirv_vector(r, n, SPIRV_INT);
    if (x.count == 1)
        x = spirv_repack(r, &x, LC_I8);
    SPIRV_EACH (i, x)
        x.at[i] = is_signed ? lc_convert(r->b, type, x.at[i]) : lc_uconvert(r->b, type, x.at[i]);
    return x;
}

static lc_value add_saturating(struct lc_builder *b, lc_value x, lc_value y)
{
    uint32_t sign_bit = lc_type_bits(lc_type_of(x)) - 1;
    lc_value sum = lc_add(b, x, y);
    lc_value overflows = lc_lt_imm(b, lc_and(b, lc_xor(b, sum, x), lc_xor(b, sum, y)), 0);
    lc_value limit = lc_xor(b, lc_shr_imm(b, x, sign_bit), lc_const(b, lc_type_of(x), lc_low_bits(sign_bit)));
    return lc_select(b, overflows, limit, sum);
}

static void read_integer_dot(struct spirv_reader *r, bool first_is_signed, bool second_is_signed, bool accumulates)
{
    struct spirv_vector result = spirv_result_vector(r, SPIRV_INT);
    struct spirv_vector x = widened_operand(r, 0, result.type, first_is_signed);
    struct spirv_vector y = widened_operand(r, 1, result.type, second_is_signed);
    SPIRV_REQUIRE(r, x.count == y.count, "the sizes of the operands do not agree");

    lc_value sum = spirv_dot(r->b, &x, &y);
    if (accumulates) {
        lc_value accumulator = spirv_vector_like(r, 2, &result).at[0];
        sum = first_is_signed ? add_saturating(r->b, sum, accumulator) : lc_uadd_sat(r->b, sum, accumulator);
    }
    spirv_define_scalar(r, sum);
}

bool spirv_read_linear_algebra(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpVectorTimesScalar:
    case SpvOpMatrixTimesScalar: read_scaling(r); return true;
    case SpvOpMatrixTimesVector:
    case SpvOpMatrixTimesMatrix: read_product(r, false, false); return true;
    case SpvOpDot:
    case SpvOpVectorTimesMatrix: read_product(r, true, false); return true;
    case SpvOpOuterProduct: read_product(r, false, true); return true;
    case SpvOpTranspose: define_matrix(r, transpose(matrix_operand(r, 0))); return true;
    case SpvOpSDot: read_integer_dot(r, true, true, false); return true;
    case SpvOpUDot: read_integer_dot(r, false, false, false); return true;
    case SpvOpSUDot: read_integer_dot(r, true, false, false); return true;
    case SpvOpSDotAccSat: read_integer_dot(r, true, true, true); return true;
    case SpvOpUDotAccSat: read_integer_dot(r, false, false, true); return true;
    case SpvOpSUDotAccSat: read_integer_dot(r, true, false, true); return true;
    default: return false;
    }
}
