#include "kernel/base/sum.h"

#include <math.h>

static uint64_t top_of(struct sum sum)
{
    return sum.words[sum.end - sum.first - 1];
}

void sum_add(struct sum total, struct sum term)
{
    uint64_t *word = total.words + (term.first - total.first), carry = 0;
    for (int i = 0; i < term.end - term.first; i++, word++) {
        sum_pair both = (sum_pair)*word + term.words[i] + carry;
        *word = (uint64_t)both;
        carry = (uint64_t)(both >> 64);
    }
    sum_carry(word, total.end - term.end, sum_sign(top_of(term)), carry);
}

static uint64_t word_at(struct sum sum, int index)
{
    if (index < sum.first)
        return 0;
    return index < sum.end ? sum.words[index - sum.first] : sum_sign(top_of(sum));
}

struct sum sum_of_both(struct sum total, struct sum term, uint64_t *words)
{
    int end = MAX(total.end, term.end);
    struct sum result = {words, MIN(total.first, term.first), MIN(end + 1, SUM_WORDS)};
    for (int i = result.first; i < result.end; i++)
        words[i - result.first] = word_at(total, i);
    sum_add(result, term);
    uint64_t top = word_at(result, end - 1);
    if (top_of(result) == sum_sign(top) && sum_has_spare_bit(top))
        result.end = end;
    return result;
}

double sum_round(struct sum sum)
{
    uint64_t sign = sum_sign(top_of(sum)), carry = sign & 1, magnitude[SUM_WORDS];
    int top = -1;
    for (int i = 0; i < sum.end - sum.first; i++) {
        magnitude[i] = (sum.words[i] ^ sign) + carry;
        carry &= !magnitude[i];
        top = magnitude[i] ? i : top;
    }
    if (top < 0)
        return 0;
    /* The top two words hold over 64 bits, so their last bit can stand for all lower ones. A sum of
     * doubles that is subnormal is a double itself, so scaling does not round a second time. */
    sum_pair head = (sum_pair)magnitude[top] << 64 | (top ? magnitude[top - 1] : 0);
    for (int i = 0; i < top - 1; i++)
        head |= magnitude[i] != 0;
    double value = ldexp((double)head, 64 * (sum.first + top - 1) + SUM_LEAST_EXPONENT);
    return sign ? -value : value;
}
