#include "kernel/base/sum.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

__extension__ typedef unsigned __int128 word_pair;

/* The word that extends a number whose top word this is. */
static uint64_t sign_of(uint64_t top)
{
    return (uint64_t)((int64_t)top >> 63);
}

static sum_pair lane_value(struct lane lane)
{
    return (sum_pair)((word_pair)lane.high << 64 | lane.low);
}

size_t accumulator_bytes(const struct accumulator *total)
{
    return total->count > NEAR_LANES ? total->count * sizeof(struct lane) : 0;
}

void accumulator_clear(struct accumulator *total)
{
    memset(accumulator_lanes(total), 0, total->count * sizeof(struct lane));
}

void accumulator_release(struct accumulator *total)
{
    if (total->count > NEAR_LANES)
        free(total->far);
    *total = (struct accumulator){0};
}

size_t accumulator_widen(struct accumulator *total, uint32_t first, uint32_t count)
{
    struct accumulator old = *total;
    uint32_t end = first + count;
    if (old.count) {
        first = MIN(first, old.first);
        end = MAX(end, old.first + old.count);
    }
    *total = (struct accumulator){.first = first, .count = end - first};
    if (total->count > NEAR_LANES)
        total->far = memory_zeroed(total->count, sizeof(struct lane));
    if (old.count)
        memcpy(accumulator_lanes(total) + (old.first - first), accumulator_lanes(&old),
               old.count * sizeof(struct lane));
    size_t grown = accumulator_bytes(total) - accumulator_bytes(&old);
    accumulator_release(&old);
    return grown;
}

size_t accumulator_add_sum(struct accumulator *total, struct sum sum)
{
    int count = sum.end - sum.first;
    size_t grown = accumulator_reach(total, (uint32_t)sum.first, (uint32_t)count);
    struct lane *lanes = accumulator_lanes(total) + ((uint32_t)sum.first - total->first);
    for (int i = 0; i < count - 1; i++)
        lane_add(&lanes[i], sum.words[i], 0);
    lane_add_signed(&lanes[count - 1], (int64_t)sum.words[count - 1]);
    return grown;
}

size_t accumulator_merge(struct accumulator *total, const struct accumulator *other, int sign)
{
    if (!other->count)
        return 0;
    size_t grown = accumulator_reach(total, other->first, other->count);
    struct lane *lanes = accumulator_lanes(total) + (other->first - total->first);
    const struct lane *more = accumulator_lanes(other);
    for (uint32_t i = 0; i < other->count; i++) {
        word_pair term = (word_pair)(sign * lane_value(more[i]));
        lane_add(&lanes[i], (uint64_t)term, (uint64_t)(term >> 64));
    }
    return grown;
}

struct sum accumulator_sum(const struct accumulator *total, uint64_t *words)
{
    const struct lane *lanes = accumulator_lanes(total);
    uint32_t low = 0, top = total->count;
    sum_pair carry = 0;
    for (uint32_t i = 0; i < top; i++, carry >>= 64) {
        carry += lane_value(lanes[i]);
        words[i] = (uint64_t)carry;
    }
    words[top] = (uint64_t)carry;
    while (top && words[top] == sign_of(words[top - 1]))
        top--;
    while (low < top && !words[low])
        low++;
    int first = low == top && !words[top] ? SUM_USUAL_WORD : (int)(total->first + low);
    return (struct sum){words + low, first, first + (int)(top - low) + 1};
}

/* Writes a sum as terms of 32 bits each, of which only the last has a sign, and counts them. */
static int split_into_terms(const struct accumulator *total, struct term *terms)
{
    uint64_t words[SUM_WORDS];
    struct sum sum = accumulator_sum(total, words);
    int count = 2 * (sum.end - sum.first);
    for (int i = 0; i < count; i++) {
        uint32_t half = (uint32_t)(sum.words[i / 2] >> i % 2 * 32);
        terms[i] = (struct term){i + 1 < count ? (int64_t)half : (int32_t)half,
                                 (unsigned)(64 * sum.first + 32 * i)};
    }
    return count;
}

static size_t add_products(struct accumulator *total, const struct accumulator *a,
                           const struct term *factors, int factor_count)
{
    struct term terms[2 * SUM_WORDS];
    size_t grown = 0;
    for (int i = split_into_terms(a, terms); i--;)
        for (int j = 0; j < factor_count; j++)
            grown += accumulator_add_product(total, terms[i], factors[j]);
    return grown;
}

size_t accumulator_add_times(struct accumulator *total, const struct accumulator *a,
                             const struct accumulator *b)
{
    struct term factors[2 * SUM_WORDS];
    return add_products(total, a, factors, split_into_terms(b, factors));
}

size_t accumulator_add_multiple(struct accumulator *total, const struct accumulator *a,
                                int64_t factor)
{
    struct term term = term_of_integer(factor);
    return add_products(total, a, &term, 1);
}

/* The top two words of a quotient's magnitude, of which the upper is 0 only if all are. Their last
 * bit is set if anything is left below them, and so they round as the whole quotient does. */
struct head {
    word_pair digits;
    int exponent;
    bool negative;
};

static struct head divide(const struct accumulator *total, uint64_t divisor)
{
    uint64_t words[SUM_WORDS] = {0}, magnitude[SUM_WORDS];
    struct sum sum = accumulator_sum(total, words);
    int at = sum.end - sum.first;
    uint64_t sign = sign_of(sum.words[at - 1]), carry = sign & 1, rest = 0;
    for (int i = 0; i < at; i++) {
        magnitude[i] = (sum.words[i] ^ sign) + carry;
        carry &= !magnitude[i];
    }
    struct head head = {.negative = sign};
    while (!(head.digits >> 64) && (at > 0 || rest || head.digits)) {
        word_pair part = (word_pair)rest << 64 | (--at >= 0 ? magnitude[at] : 0);
        uint64_t word = (uint64_t)(part / divisor);
        head.digits = head.digits << 64 | word;
        rest = (uint64_t)part - word * divisor;
    }
    head.exponent = 64 * (sum.first + at) + SUM_LEAST_EXPONENT;
    while (at > 0)
        rest |= magnitude[--at];
    head.digits |= rest != 0;
    return head;
}

double accumulator_quotient(const struct accumulator *total, uint64_t divisor)
{
    struct head head = divide(total, divisor);
    /* A subnormal result has fewer digits, and must not be rounded twice. */
    int least = DBL_MIN_EXP - DBL_MANT_DIG, lost = least - head.exponent;
    if (lost + DBL_MANT_DIG > 64 + bit_width((uint64_t)(head.digits >> 64))) {
        word_pair halves = lost > 128 ? 0 : head.digits >> (lost - 1);
        bool rounds_up = halves & 1 && (halves & 2 || halves << (lost - 1) != head.digits);
        head = (struct head){halves / 2 + rounds_up, least, head.negative};
    }
    double value = ldexp((double)head.digits, head.exponent);
    return head.negative ? -value : value;
}

double accumulator_root(const struct accumulator *total, double divisor)
{
    _Static_assert(SUM_LEAST_EXPONENT % 2 == 0, "a word's exponent can be halved");
    struct head head = divide(total, 1);
    return ldexp(sqrt((double)head.digits / divisor), head.exponent / 2);
}
