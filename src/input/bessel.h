/* The modified Bessel functions, of any real order, to round-off. Where one is not real, it is not a number.
 */
#pragma once

double bessel_i(double order, double x);
double bessel_k(double order, double x);
