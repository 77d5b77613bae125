/* Small full grids of every shape, cut in every way, beside the whole grid that each process can evaluate. */
#pragma once

#include "vlasov/full/full_distribution.h"

typedef struct {
  int degree, space_axes, axes;
  Axis axis[MAX_AXES];
} Grid;

enum { GRIDS = 9 };
extern const Grid grids[GRIDS];
Grid with_symmetric_velocity(Grid grid);

/* The start, the source, and a function that must be refused. */
double rough(void *context, const double at[COORDINATE_COUNT]);
double heating(void *context, const double at[COORDINATE_COUNT]);
double pole_in_last_cell(void *context, const double at[COORDINATE_COUNT]);

/* A grid is cut in one of these ways: in space alone; along the first, the last, and all velocity axes; and
 * in two along velocity and otherwise in space. Some leave processes over. */
enum { IN_SPACE, FIRST_AXIS, LAST_AXIS, ALL_AXES, MIXED, CUTS };

/* Cases take the ways in turn, and the number of processes says where they begin. */
int next_cut(void);

typedef struct {
  Flux flux;
  double inverse_light_speed;
  enum { NO_SOURCE, STEADY_SOURCE, CHANGING_SOURCE } source;
} Physics;

/* A distribution, and the whole grid in the order of `values`. */
typedef struct {
  const Grid *grid;
  Mesh *space;
  Species species;
  Distribution *f;
  int n, velocity_points, points, own_points;
  int cell_stride[MAX_AXES], node_stride[MAX_AXES];
} Case;

/* The species gets the ends of the grid's axes. */
Case *case_create(const Grid *grid, Physics physics, int cut);
void case_destroy(Case *c);

/* Where the k-th of this process's values stands in the whole grid. */
int own_index(const Case *c, int k);
int cell_of(const Case *c, int a, int i);
int node_of(const Case *c, int a, int i);
/* Fills in the coordinates of a point, and returns the root of its weight. */
double locate(const Case *c, int i, double at[COORDINATE_COUNT]);
double *sample_whole(const Case *c, double velocity_sign);
double gamma_at(const Case *c, const double at[COORDINATE_COUNT]);

enum { DENSITY = 3, SQUARE, MOMENTUM, MOMENTS = MOMENTUM + 3 }; /* after the components of the flow */

void assert_holds(const Case *c, const double *whole, double tolerance);
void assert_moment(const Case *c, const double *whole, int moment, const double *values);
