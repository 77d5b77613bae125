/* The move of semi-Lagrangian DG: translate the polynomials exactly, and project them onto the cells again.
 *
 * After a move upwards by the part b of a cell, on node values that are scaled by the roots of their weights,
 *
 *     new cell = stay(b) (the same cell) + leave(b) (the cell below).
 *
 * Both matrices are polynomials in b, and a move downwards has their transposes. A move keeps the integral,
 * and never raises the L2 norm.
 *
 * The same polynomials at -b undo that move, to first order in b, and so give back what it smoothed away. */
#pragma once

#include "dg/axis.h"

enum { TRANSLATION_TERMS = 2 * MAX_NODES - 1 };

/* For b from 0 to 1/2, and with x = 4 b - 1:  stay = 1 + b (a polynomial in x), and leave = b (another). In
 * that form a short move keeps all its digits, and the coefficients stay small. */
typedef struct {
  int nodes;
  double longest_undoing;                               /* the largest such b that is safe */
  double stay[MAX_NODES][MAX_NODES][TRANSLATION_TERMS]; /* [row][column][power of x] */
  double leave[MAX_NODES][MAX_NODES][TRANSLATION_TERMS];
} Translation;

Translation translation_create(const Gauss *gauss);
