/* Real-valued distributions. Each draw is a statement of its own, because C leaves the order of
 * calls within an expression to the compiler. */
#include <float.h>
#include <math.h>

#include "kernel/random/portable.h"
#include "kernel/random/stream.h"
#include "kernel/random/ziggurat.h"

static bool is_scale(double value)
{
    return value >= 0 && value <= DBL_MAX;
}

static bool is_shape(double value)
{
    return value > 0 && value <= DBL_MAX;
}

/* Whether a point in the part of a layer that the curve crosses lies under the curve. The chord
 * above and the tangent below settle nearly all points without an exponential. */
static bool under_curve(ramify_stream *stream, size_t layer, double x)
{
    double right = ramify_ziggurat[layer];
    double bottom = ziggurat_heights[layer];
    double share = stream_fraction(ramify_bits(stream));
    if (share * (right - ramify_ziggurat[layer + 1]) > right - x)
        return false;
    double rise = share * (ziggurat_heights[layer + 1] - bottom);
    return rise < bottom * (right - x) || bottom + rise < portable_exp(-x);
}

extern inline double ramify_exponential(ramify_stream *stream, double mean);

/* The slow path, for about one draw in 45. The tail is the whole distribution again, shifted. */
double ramify_exponential_edge(ramify_stream *stream, uint64_t bits, double mean)
{
    if (!is_scale(mean))
        return NAN;
    for (double shift = 0;; bits = ramify_bits(stream)) {
        size_t layer = bits % ZIGGURAT_LAYERS;
        double x = stream_fraction(bits) * ramify_ziggurat[layer];
        if (x < ramify_ziggurat[layer + 1] || (layer && under_curve(stream, layer, x)))
            return (shift + x) * mean;
        if (layer == 0)
            shift += ramify_ziggurat[1];
    }
}

/* Marsaglia's polar method. Its second value is dropped, since a stream has no room to keep it. */
static double standard_normal(ramify_stream *stream)
{
    for (;;) {
        double x = 2 * stream_open_uniform(stream) - 1;
        double y = 2 * stream_open_uniform(stream) - 1;
        double square = x * x + y * y;
        if (square < 1)
            return x * sqrt(-2 * portable_log(square) / square);
    }
}

double ramify_normal(ramify_stream *stream, double mean, double deviation)
{
    if (!isfinite(mean) || !is_scale(deviation))
        return NAN;
    return mean + deviation * standard_normal(stream);
}

double ramify_lognormal(ramify_stream *stream, double mu, double sigma)
{
    return portable_exp(ramify_normal(stream, mu, sigma));
}

/* Marsaglia and Tsang's method (2000), with their constants, for a shape of 1 or more. */
static double standard_gamma(ramify_stream *stream, double shape)
{
    double centre = shape - 1.0 / 3;
    double spread = 1 / (3 * sqrt(centre));
    for (;;) {
        double x = standard_normal(stream);
        double root = 1 + spread * x;
        if (root <= 0)
            continue;
        double cube = root * root * root;
        double height = stream_open_uniform(stream);
        if (height < 1 - 0.0331 * (x * x) * (x * x) ||
            portable_log(height) < x * x / 2 + centre * (1 - cube + portable_log(cube)))
            return centre * cube;
    }
}

double ramify_gamma(ramify_stream *stream, double shape, double scale)
{
    if (!is_shape(shape) || !is_scale(scale))
        return NAN;
    if (shape >= 1)
        return scale * standard_gamma(stream, shape);
    double larger = standard_gamma(stream, shape + 1);
    return scale * (larger * portable_exp(-ramify_exponential(stream, 1) / shape));
}

double ramify_weibull(ramify_stream *stream, double shape, double scale)
{
    if (!is_shape(shape) || !is_scale(scale))
        return NAN;
    return scale * portable_exp(portable_log(ramify_exponential(stream, 1)) / shape);
}

double ramify_pareto(ramify_stream *stream, double shape, double scale)
{
    if (!is_shape(shape) || !is_scale(scale))
        return NAN;
    return scale * portable_exp(ramify_exponential(stream, 1) / shape);
}

double ramify_triangular(ramify_stream *stream, double low, double mode, double high)
{
    double width = high - low;
    if (!(low <= mode && mode <= high && is_scale(width)))
        return NAN;
    double share = stream_fraction(ramify_bits(stream));
    if (width == 0)
        return low;
    double rising = (mode - low) / width;
    if (share < rising)
        return low + width * sqrt(share * rising);
    double value = high - width * sqrt((1 - share) * (1 - rising));
    return value < low ? low : value;
}
