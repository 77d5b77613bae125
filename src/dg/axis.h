/* One axis of phase space: equal cells, each with the p + 1 Gauss nodes. */
#pragma once

#include <stdbool.h>

enum { MAX_DEGREE = 4, MAX_NODES = MAX_DEGREE + 1, MAX_AXES = 6 };

/* The arguments of a function of phase space and time. */
typedef enum { AT_X, AT_Y, AT_Z, AT_VX, AT_VY, AT_VZ, AT_TIME, COORDINATE_COUNT } Coordinate;

/* The two ends of an axis, and the two neighbours of a cell. */
typedef enum { BELOW, ABOVE } Side;

/* What becomes of particles at an end. */
typedef enum {
  END_PERIODIC, /* they come back at the other end, which is periodic too */
  END_ABSORB,   /* they leave, and none come in */
  END_REFLECT,  /* of space: they come back with their normal velocity reversed */
  END_RESERVOIR /* of space: they leave, and what comes in is the start's f at that end */
} End;

typedef struct {
  Coordinate coordinate;
  int cells;
  double lower, upper;
  End end[2]; /* by Side */
} Axis;

/* With the usual ends: space is periodic, and velocity absorbs. */
static inline Axis axis_of(Coordinate coordinate, int cells, double lower, double upper) {
  End end = coordinate >= AT_VX ? END_ABSORB : END_PERIODIC;
  return (Axis){coordinate, cells, lower, upper, {end, end}};
}

static inline bool axis_is_periodic(const Axis *axis) {
  return axis->end[BELOW] == END_PERIODIC;
}

/* The Gauss rule on [-1, 1], and the Lagrange polynomials l_j through its nodes. */
typedef struct {
  int count;
  double node[MAX_NODES], weight[MAX_NODES];
  double at_lower[MAX_NODES], at_upper[MAX_NODES]; /* l_j(-1), l_j(1) */
  double slope[MAX_NODES][MAX_NODES];              /* [i][j]: l_j'(node i) */
} Gauss;

Gauss gauss_rule(int degree);
/* l_j(x) */
double gauss_lagrange(const Gauss *gauss, int j, double x);

/* "x" ... "vz", "t" */
const char *coordinate_name(Coordinate coordinate);

static inline bool axis_is_velocity(const Axis *axis) {
  return axis->coordinate >= AT_VX;
}

/* 0, 1 or 2, for x or vx, y or vy, z or vz. */
static inline int axis_component(const Axis *axis) {
  return (int)axis->coordinate % 3;
}

static inline double axis_length(const Axis *axis) {
  return axis->upper - axis->lower;
}

static inline double axis_width(const Axis *axis) {
  return (axis->upper - axis->lower) / axis->cells;
}

/* The position of a node. On a symmetric axis, mirrored nodes are exact negatives of each other. */
double axis_node(const Axis *axis, const Gauss *gauss, int cell, int node);

/* The quadrature weight of a node. */
static inline double axis_weight(const Axis *axis, const Gauss *gauss, int node) {
  return gauss->weight[node] * axis_width(axis) / 2;
}

/* What to add to v^2 at a node so that the Gauss rule integrates v^2 f exactly: not zero at degree 0. */
static inline double axis_square_correction(const Axis *axis, const Gauss *gauss) {
  return gauss->count == 1 ? axis_width(axis) * axis_width(axis) / 12 : 0;
}

/* Calls a kernel with the number of nodes as a constant. */
#define WITH_NODES(nodes, kernel, ...)                                                                       \
  switch (nodes) {                                                                                           \
  case 1:                                                                                                    \
    kernel(1, __VA_ARGS__);                                                                                  \
    break;                                                                                                   \
  case 2:                                                                                                    \
    kernel(2, __VA_ARGS__);                                                                                  \
    break;                                                                                                   \
  case 3:                                                                                                    \
    kernel(3, __VA_ARGS__);                                                                                  \
    break;                                                                                                   \
  case 4:                                                                                                    \
    kernel(4, __VA_ARGS__);                                                                                  \
    break;                                                                                                   \
  default:                                                                                                   \
    kernel(MAX_NODES, __VA_ARGS__);                                                                          \
  }
