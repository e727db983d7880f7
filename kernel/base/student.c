#include "kernel/base/student.h"

#include <math.h>

static const double COVERAGE = 0.95, NORMAL_QUANTILE = 1.959963984540054;

/* The chance that |T| is below sqrt(degrees) tan(angle). For whole degrees it is a finite series in
 * the angle's cosine. */
static double coverage(size_t degrees, double angle)
{
    double cosine = cos(angle), term = degrees % 2 ? cosine : 1, sum = 0;
    for (size_t power = degrees % 2; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
    }
    return degrees % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

/* Fisher's expansion around the normal quantile, to the fourth power of 1 / degrees. */
static double expand(double degrees)
{
    double z = NORMAL_QUANTILE, s = z * z;
    double first = (s + 1) / 4, second = ((5 * s + 16) * s + 3) / 96;
    double third = (((3 * s + 19) * s + 17) * s - 15) / 384;
    double fourth = ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160;
    return z * (1 + (first + (second + (third + fourth / degrees) / degrees) / degrees) / degrees);
}

double student_95(size_t degrees)
{
    if (degrees >= STUDENT_LARGE)
        return expand((double)degrees);
    double low = 0, high = M_PI_2, middle = M_PI_4;
    while (middle > low && middle < high) {
        *(coverage(degrees, middle) < COVERAGE ? &low : &high) = middle;
        middle = (low + high) / 2;
    }
    return sqrt((double)degrees) * tan(middle);
}
