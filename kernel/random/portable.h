/* Logarithms and exponentials that give the same bits on every node. The C library's differ between
 * versions and processors. These use only operations that IEEE 754 rounds exactly, in a fixed order
 * (the build forbids fused multiply-add), and are within a few units in the last place. */
#ifndef KERNEL_RANDOM_PORTABLE_H
#define KERNEL_RANDOM_PORTABLE_H

double portable_log(double x);
/* log(1 + x) for finite x, accurate for tiny x too. */
double portable_log1p(double x);
double portable_exp(double x);
/* atanh(x) - x, for |x| up to 0.172. */
double portable_atanh_excess(double x);

#endif
