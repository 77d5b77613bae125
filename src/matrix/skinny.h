/* Products with one long dimension and two short ones, which is nearly all that a train needs. dgemm spends
 * up to half of their time packing its operands, so matrix.c sends them here. */
#pragma once

#include "matrix/view.h"

bool skinny_suits(int long_side, int short_side, int other_short_side);

/* As matrix_multiply and matrix_multiply_transposed, for shapes that suit: `a` has at least a vector of rows.
 */
void skinny_multiply(Matrix a, Matrix b, Update update, Matrix c);
void skinny_multiply_transposed(Matrix a, Matrix b, Update update, Matrix c);
