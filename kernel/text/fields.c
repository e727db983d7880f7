/* Fields of a line, and the numbers in them. */
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/text/text.h"

char *text_trim(char *string, const char *characters)
{
    string += strspn(string, characters);
    size_t length = strlen(string);
    while (length > 0 && strchr(characters, string[length - 1]))
        length--;
    string[length] = '\0';
    return string;
}

char *text_closing_quote(char *opening)
{
    char *quote = strchr(opening + 1, '"');
    while (quote && quote[1] == '"')
        quote = strchr(quote + 2, '"');
    return quote;
}

/* Inside quotes, two quotes stand for one. */
static void unquote(char *field, const char *end)
{
    char *to = field;
    for (const char *from = field + 1; from < end; from += 1 + (*from == '"'))
        *to++ = *from;
    *to = '\0';
}

char *ramify_text_field(char **cursor)
{
    while (*cursor) {
        char *field = *cursor + strspn(*cursor, TEXT_SEPARATORS);
        if (!*field)
            break;
        char *end = *field == '"' ? text_closing_quote(field) : NULL;
        if (end && (!end[1] || strchr(TEXT_SEPARATORS, end[1])))
            unquote(field, end);
        else
            end = field + strcspn(field, TEXT_SEPARATORS);
        *cursor = *end ? end + 1 : end;
        *end = '\0';
        if (*field)
            return field;
    }
    return NULL;
}

bool ramify_text_real(const char *field, double *value)
{
    /* Keeps out the blanks, hexadecimal, infinities and NaNs that strtod() would take. */
    if (!field || !*field || field[strspn(field, "0123456789+-.eE")] != '\0')
        return false;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    char *end;
    double number = strtod_l(field, &end, plain);
    freelocale(plain);
    if (*end || !isfinite(number))
        return false;
    *value = number;
    return true;
}

bool ramify_text_integer(const char *field, int64_t *value)
{
    if (!field)
        return false;
    char first = field[*field == '+' || *field == '-'];
    if (first < '0' || first > '9')
        return false;
    char *end;
    errno = 0;
    long long number = strtoll(field, &end, 10);
    /* Data tools write 7 as 7.0, but 7.000 may be seven thousand. */
    if (errno || (*end && strcmp(end, ".0") != 0 && strcmp(end, ".00") != 0))
        return false;
    *value = number;
    return true;
}

bool text_whole(const char *text, double *number)
{
    int64_t whole;
    if (ramify_text_integer(text, &whole)) {
        *number = (double)whole;
        return whole >= -TEXT_LARGEST_WHOLE && whole <= TEXT_LARGEST_WHOLE;
    }
    return strpbrk(text, "eE") && ramify_text_real(text, number) && *number == floor(*number) &&
           fabs(*number) < (double)TEXT_LARGEST_WHOLE;
}
