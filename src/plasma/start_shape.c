#include "plasma/start_shape.h"

#include <math.h>

#include "base/memory.h"
#include "fields/vector.h"

/* A train holds f0 to a part of its peak, so it knows no shape where f0 is this much thinner. */
static const double THINNEST_IN_TRAIN = 1e-10, THINNEST = 1e-200;
/* A density may dip below zero by this part of its peak, as a table does between its rows. */
static const double MOST_NEGATIVE = 1e-6;

static double peak_of(const Mesh *space, const double *u) {
  double peak = scalar_largest(u, space->points);
  team_max(space->team, &peak, 1);
  return peak;
}

static double least_density(const Distribution *f, const double *density) {
  return (f->is_train ? THINNEST_IN_TRAIN : THINNEST) * peak_of(f->space, density);
}

/* Replaces the density of f0 by the factor that makes it the species' own. */
static Status find_scale(const Distribution *f, double *density) {
  SCRATCH_SCOPE;
  const Mesh *space = f->space;
  const Species *species = f->species;
  double *wanted = SCRATCH(double, space->points);
  TRY(mesh_sample(space, &species->density, 0, wanted));
  const double peak = peak_of(space, wanted), least = least_density(f, density),
               none = least_density(f, wanted);
  Status status = STATUS_OK;
  for (int i = 0; i < space->points; i++) {
    if (wanted[i] < 0 && wanted[i] > -MOST_NEGATIVE * peak) wanted[i] = 0;
    if (!(density[i] > least) && wanted[i] > none && status == STATUS_OK)
      status = status_error(STATUS_REFUSED,
                            "%s is %g at %s = %g, but %s has no particles there to scale: give -f0 the shape "
                            "in velocity alone, within the box",
                            species->density.origin, wanted[i], coordinate_name(space->axis[0].coordinate),
                            space->position[0][i], species->start.origin);
    density[i] = density[i] > least ? wanted[i] / density[i] : 0;
  }
  TRY(team_agree(space->team, status));
  return mesh_refuse_negative(space, &species->density, 0, wanted, "a density");
}

Status start_shape_fit_density(Distribution *f) {
  if (!f->species->density.evaluate) return STATUS_OK;
  SCRATCH_SCOPE;
  double *scale = SCRATCH(double, f->space->points);
  f->methods->moments(f, &(Moments){.density = scale});
  TRY(find_scale(f, scale));
  return f->methods->mix(f, scale, NULL);
}

Status start_shape_distance(Distribution *f, double *distance) {
  SCRATCH_SCOPE;
  double *scale = f->species->density.evaluate ? SCRATCH(double, f->space->points) : NULL;
  if (scale) {
    TRY(f->methods->start_density(f, scale));
    TRY(find_scale(f, scale));
  }
  return f->methods->distance_from_start(f, scale, distance);
}

Status start_shape_relax(Distribution *f, const double *rate, double h) {
  SCRATCH_SCOPE;
  const int points = f->space->points;
  double *density = SCRATCH(double, points), *of_start = SCRATCH(double, points),
         *kept = SCRATCH(double, points);
  TRY(f->methods->start_density(f, of_start));
  f->methods->moments(f, &(Moments){.density = density});
  const double least = least_density(f, of_start);
  for (int i = 0; i < points; i++) {
    const double share = of_start[i] > least ? -expm1(-rate[i] * h) : 0;
    kept[i] = 1 - share;
    of_start[i] = share > 0 ? share * density[i] / of_start[i] : 0;
  }
  return f->methods->mix(f, kept, of_start);
}
