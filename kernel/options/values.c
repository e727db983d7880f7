#include "kernel/options/values.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "kernel/text/text.h"

void option_refuse(const struct options *options, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (options->file)
        ramify_text_refuse(options->file, options->line, "%s", message);
    ramify_refuse(options->setup, "%s", message);
}

static RAMIFY_NORETURN void refuse_value(const struct options *options, const char *name,
                                         const char *text, const char *wanted)
{
    bool comma = strchr(text, ',') && text[strspn(text, "0123456789+-.,")] == '\0';
    option_refuse(options, "--%s cannot be '%s'; give %s%s", name,
                  text_excerpt(options->setup, text), wanted, comma ? ", with no comma in it" : "");
}

/* A number that is too small for a double reads as 0, which is not what was asked for. */
static void refuse_underflow(const struct options *options, const char *name, const char *text,
                             double number)
{
    if (number == 0 && strcspn(text, "123456789") < strcspn(text, "eE"))
        refuse_value(options, name, text, "0, or a number whose magnitude is at least 5e-324");
}

static bool parse_flag(const struct options *options, const char *name, const char *text)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(text, words[i]) == 0)
            return i % 2;
    refuse_value(options, name, text, "yes or no");
}

void option_flag(struct options *options, const char *name, const char *text, void *field)
{
    *(bool *)field = parse_flag(options, name, text);
}

void option_positive(struct options *options, const char *name, const char *text, void *field)
{
    double number;
    if (!ramify_text_real(text, &number) || number <= 0)
        refuse_value(options, name, text, "a number above 0");
    *(double *)field = number;
}

void option_not_negative(struct options *options, const char *name, const char *text, void *field)
{
    if (!ramify_text_real(text, field) || *(double *)field < 0)
        refuse_value(options, name, text, "a number that is 0 or more");
}

void option_count(struct options *options, const char *name, const char *text, void *field)
{
    double number;
    if (!text_whole(text, &number) || number < 1 || number > INT32_MAX)
        refuse_value(options, name, text, "a whole number from 1 to 2147483647");
    *(uint32_t *)field = (uint32_t)number;
}

void option_seed(struct options *options, const char *name, const char *text, void *field)
{
    double number;
    bool whole = text_whole(text, &number) && number >= 0;
    errno = 0;
    *(uint64_t *)field = whole ? (uint64_t)number : strtoull(text, NULL, 10);
    if (!whole && (errno || !*text || text[strspn(text, "0123456789")] != '\0'))
        refuse_value(options, name, text, "a whole number from 0 to 18446744073709551615");
    refuse_underflow(options, name, text, (double)*(uint64_t *)field);
}

void option_text(struct options *options, const char *name, const char *text, void *field)
{
    (void)options, (void)name;
    *(const char **)field = text;
}

/* K, KB and KiB all mean 1,024 bytes, as they do to batch systems. 0 for an unknown unit. */
static double unit_bytes(const char *unit)
{
    static const char prefixes[] = "KkMmGgTt";
    const char *prefix = *unit ? strchr(prefixes, *unit) : NULL;
    if (prefix)
        unit++;
    if (*unit && strcasecmp(unit, "B") != 0 && !(prefix && strcasecmp(unit, "iB") == 0))
        return 0;
    return prefix ? ldexp(1024, 10 * (int)((prefix - prefixes) / 2)) : 1;
}

void option_size(struct options *options, const char *name, const char *text, void *field)
{
    int digits = (int)strspn(text, "0123456789.eE+");
    double unit = unit_bytes(text + digits + strspn(text + digits, TEXT_BLANKS));
    double number;
    if (!ramify_text_real(setup_format(options->setup, "%.*s", digits, text), &number) ||
        !(number * unit >= 1 && number * unit < 0x1p63))
        refuse_value(options, name, text, "a size above 0, such as 512M or 2G");
    *(uint64_t *)field = (uint64_t)(number * unit);
}

int option_word(const struct options *options, const char *name, const char *text,
                const char *const *words)
{
    struct suggestion suggestion = {.typed = text};
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(text, words[i]) == 0)
            return i;
        suggestion_consider(&suggestion, words[i]);
    }
    const char *list = words[0];
    for (int i = 1; words[i]; i++)
        list = setup_format(options->setup, "%s%s%s", list, words[i + 1] ? ", " : " or ", words[i]);
    if (suggestion.name)
        list = setup_format(options->setup, "%s (did you mean '%s'?)", list, suggestion.name);
    refuse_value(options, name, text, list);
}

const char *option_input(struct options *options, const char *name, const char *text)
{
    struct stat status;
    if (options->ranks != 1 && stat(text, &status) == 0 && !S_ISREG(status.st_mode) &&
        !S_ISDIR(status.st_mode))
        option_refuse(options,
                      "--%s names %s, a pipe or a device, but each of the %d ranks must read it; "
                      "save it to a file first",
                      name, text_excerpt(options->setup, text), options->ranks);
    *SETUP_APPEND(options->setup, options->inputs, options->input_count) =
        (struct input_file){name, setup_format(options->setup, "%s", text)};
    return text;
}

static const char *describe_range(ramify_setup *setup, const char *what, double least, double most)
{
    if (isinf(least) && isinf(most))
        return what;
    if (isinf(most))
        return setup_format(setup, "%s of at least %.16g", what, least);
    if (isinf(least))
        return setup_format(setup, "%s of at most %.16g", what, most);
    return setup_format(setup, "%s from %.16g to %.16g", what, least, most);
}

static double parse_number(const struct options *options, const ramify_parameter *parameter,
                           const char *text)
{
    bool whole = parameter->kind == RAMIFY_INTEGER;
    bool unlimited = parameter->least == 0 && parameter->most == 0;
    double limit = whole ? (double)TEXT_LARGEST_WHOLE : INFINITY;
    double least = unlimited ? -limit : fmax(parameter->least, -limit);
    double most = unlimited ? limit : fmin(parameter->most, limit);
    double number;
    bool parsed = whole ? text_whole(text, &number) : ramify_text_real(text, &number);
    if (!parsed || number < least || number > most)
        refuse_value(
            options, parameter->name, text,
            describe_range(options->setup, whole ? "a whole number" : "a number", least, most));
    refuse_underflow(options, parameter->name, text, number);
    return number + 0.0; /* -0 becomes 0, so that equal values have equal bits */
}

double option_parameter(struct options *options, int parameter, const char *text)
{
    const ramify_parameter *declared = &options->model->parameters[parameter];
    if (declared->kind == RAMIFY_REAL || declared->kind == RAMIFY_INTEGER)
        return parse_number(options, declared, text);
    if (declared->kind == RAMIFY_FLAG)
        return parse_flag(options, declared->name, text);
    if (declared->kind == RAMIFY_FILE)
        option_input(options, declared->name, text);
    return 0;
}
