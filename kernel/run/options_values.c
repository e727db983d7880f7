/* Parses and range-checks the values of options. */
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "kernel/base/setup.h"
#include "kernel/run/options_parser.h"
#include "kernel/text/text.h"

void option_refuse(const struct option_parser *parser, const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (parser->file)
        ramify_text_refuse(parser->file, parser->line, "%s", message);
    ramify_refuse(parser->setup, "%s", message);
}

static RAMIFY_NORETURN void refuse_value(const struct option_parser *parser, const char *name,
                                         const char *text, const char *wanted)
{
    bool comma = strchr(text, ',') && text[strspn(text, "0123456789+-.,")] == '\0';
    option_refuse(parser, "--%s cannot be '%s'; give %s%s", name, text_excerpt(parser->setup, text),
                  wanted, comma ? ", with no comma in it" : "");
}

bool option_flag(const struct option_parser *parser, const char *name, const char *text)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(text, words[i]) == 0)
            return i % 2;
    refuse_value(parser, name, text, "yes or no");
}

double option_positive(const struct option_parser *parser, const char *name, const char *text)
{
    double number;
    if (!ramify_text_real(text, &number) || number <= 0)
        refuse_value(parser, name, text, "a number above 0");
    return number;
}

uint32_t option_count(const struct option_parser *parser, const char *name, const char *text)
{
    double number;
    if (!text_whole(text, &number) || number < 1 || number > INT32_MAX)
        refuse_value(parser, name, text, "a whole number from 1 to 2147483647");
    return (uint32_t)number;
}

uint64_t option_seed(const struct option_parser *parser, const char *text)
{
    double number;
    if (text_whole(text, &number) && number >= 0)
        return (uint64_t)number;
    errno = 0;
    uint64_t seed = strtoull(text, NULL, 10);
    if (errno || text[strspn(text, "0123456789")] != '\0')
        refuse_value(parser, "seed", text, "a whole number from 0 to 18446744073709551615");
    return seed;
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

uint64_t option_size(const struct option_parser *parser, const char *name, const char *text)
{
    int digits = (int)strspn(text, "0123456789.eE+");
    double unit = unit_bytes(text + digits + strspn(text + digits, TEXT_BLANKS));
    double number;
    if (!ramify_text_real(setup_format(parser->setup, "%.*s", digits, text), &number) ||
        !(number * unit >= 1 && number * unit < 0x1p63))
        refuse_value(parser, name, text, "a size above 0, such as 512M or 2G");
    return (uint64_t)(number * unit);
}

int option_word(const struct option_parser *parser, const char *name, const char *text,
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
        list = setup_format(parser->setup, "%s%s%s", list, words[i + 1] ? ", " : " or ", words[i]);
    if (suggestion.name)
        list = setup_format(parser->setup, "%s (did you mean '%s'?)", list, suggestion.name);
    refuse_value(parser, name, text, list);
}

const char *option_input(const struct option_parser *parser, const char *name, const char *text)
{
    struct stat status;
    if (parser->ranks > 1 && stat(text, &status) == 0 && !S_ISREG(status.st_mode) &&
        !S_ISDIR(status.st_mode))
        option_refuse(parser,
                      "--%s names %s, a pipe or a device, but each of the %d ranks must read it; "
                      "save it to a file first",
                      name, text_excerpt(parser->setup, text), parser->ranks);
    struct options *options = parser->options;
    options->inputs = ramify_setup_array(parser->setup, options->inputs, options->input_count + 1,
                                         sizeof *options->inputs);
    options->inputs[options->input_count++] =
        (struct input_file){name, setup_format(parser->setup, "%s", text)};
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

static double parse_number(const struct option_parser *parser, const ramify_parameter *parameter,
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
            parser, parameter->name, text,
            describe_range(parser->setup, whole ? "a whole number" : "a number", least, most));
    return number + 0.0; /* -0 becomes 0, so that equal values have equal bits */
}

double option_parameter(const struct option_parser *parser, int parameter, const char *text)
{
    const ramify_parameter *declared = &parser->model->parameters[parameter];
    if (declared->kind == RAMIFY_REAL || declared->kind == RAMIFY_INTEGER)
        return parse_number(parser, declared, text);
    if (declared->kind == RAMIFY_FLAG)
        return option_flag(parser, declared->name, text);
    if (declared->kind == RAMIFY_FILE)
        option_input(parser, declared->name, text);
    return 0;
}
