/* Quoting what a user typed, and guessing what was meant. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "kernel/base/memory.h"
#include "kernel/base/setup.h"
#include "kernel/text/text.h"

enum { EXCERPT_BYTES = 80, LONGEST_NAME = 48 };

const char *text_excerpt(ramify_setup *setup, const char *string)
{
    size_t length = strnlen(string, EXCERPT_BYTES);
    while (length > 0 && (string[length] & 0xc0) == 0x80)
        length--;
    char *copy = setup_format(setup, "%.*s%s", (int)length, string, string[length] ? "..." : "");
    for (char *at = copy; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    return copy;
}

/* The Damerau-Levenshtein distance, ignoring case: the fewest insertions, deletions, substitutions
 * and swaps of adjacent letters that turn `a` into `b`. */
static int edit_distance(const char *a, int rows, const char *b, int columns)
{
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        cost[i][0] = i;
    for (int j = 0; j <= columns; j++)
        cost[0][j] = j;
    for (int i = 1; i <= rows; i++)
        for (int j = 1; j <= columns; j++) {
            bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            best = MIN(best, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    return cost[rows][columns];
}

void suggestion_consider(struct suggestion *suggestion, const char *name)
{
    const char *typed = suggestion->typed;
    int length = (int)strnlen(typed, LONGEST_NAME);
    int distance = edit_distance(typed, length, name, (int)strnlen(name, LONGEST_NAME));
    bool abbreviated = length > 0 && strncasecmp(typed, name, (size_t)length) == 0;
    if (!abbreviated && distance > 1 + length / 4)
        return;
    /* Distances are doubled, so that an abbreviation can rank between one typing error and two. */
    distance = abbreviated ? MIN(2 * distance, 3) : 2 * distance;
    if (!suggestion->name || distance < suggestion->distance) {
        suggestion->name = name;
        suggestion->distance = distance;
    }
}
