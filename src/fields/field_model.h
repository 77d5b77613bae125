/* The equations that the fields obey, behind one small interface, and what all such models share. All that
 * takes a FieldModel is collective. */
#pragma once

#include "fields/ends.h"
#include "fields/vector.h"

typedef struct {
  Vector e, b;
} Fields;

typedef struct FieldModel FieldModel;

/* A function that has nothing to do is NULL. */
typedef struct {
  /* B += h dB/dt */
  void (*advance_b)(const FieldModel *model, double h, Vector e, Vector b);
  /* E += h dE/dt */
  void (*advance_e)(const FieldModel *model, double h, Vector b, Vector current, Vector e);
  /* Fills in dE/dt and dB/dt, which start as zero. */
  void (*add_rate)(const FieldModel *model, Fields fields, Vector current, Fields rate);
  /* Makes the fields of a start meet the conditions at the ends. */
  void (*fit_ends)(const FieldModel *model, Fields fields);
  bool has_e;     /* or else E stays zero */
  bool has_light; /* whose speed then limits the step; or else B stays zero */
} FieldEquations;

/* The plasma has no fields of its own. */
extern const FieldEquations no_field_equations;

struct FieldModel {
  const FieldEquations *equations;
  const Mesh *space;
  double light_speed;
  FieldEnds ends;
  FieldFlux flux;
  bool return_current;                /* the background carries minus the mean current */
  Stencil minus_derivative[3][2];     /* [axis of the mesh][Side of the face values] */
  Stencil central[3], dissipative[3]; /* D and S of stencil.h, by axis of the mesh */
};

/* With periodic ends, the alternating flux, and no return current. The mesh must outlive it. */
FieldModel field_model_on(const FieldEquations *equations, const Mesh *space, double light_speed);

static inline void field_advance_b(const FieldModel *model, double h, Vector e, Vector b) {
  if (model->equations->advance_b) model->equations->advance_b(model, h, e, b);
}

static inline void field_advance_e(const FieldModel *model, double h, Vector b, Vector current, Vector e) {
  if (model->equations->advance_e) model->equations->advance_e(model, h, b, current, e);
}

static inline void field_fit_ends(const FieldModel *model, Fields fields) {
  if (model->equations->fit_ends) model->equations->fit_ends(model, fields);
}

/* The component of u along an axis of the mesh. */
static inline double *field_along(const FieldModel *model, Vector u, int axis) {
  return u.component[axis_component(&model->space->axis[axis])];
}

/* The fields without the components that stay zero under this model, so that no solver works on those. */
Fields field_without_zeros(const FieldModel *model, Fields fields);

/* dE/dt and dB/dt, which live until the caller's SCRATCH_SCOPE ends. */
Fields field_rate(const FieldModel *model, Fields fields, Vector current);

/* out += scale * (the derivative of u along an axis of the mesh, with face values from one side) */
void field_add_derivative(const FieldModel *model, int axis, Side side, double scale, const double *u,
                          double *out);

/* The same with the mean of both sides as face values. Beyond an end, u is `image[Side]` times its trace. */
void field_add_central_derivative(const FieldModel *model, int axis, const double image[2], double scale,
                                  const double *u, double *out);
/* out += scale S u, which damps the jumps of u between cells, and those to its image. */
void field_add_dissipation(const FieldModel *model, int axis, const double image[2], double scale,
                           const double *u, double *out);

/* The integral of E_c^2 / 2 and of c^2 B_c^2 / 2; 0 for a component that does not exist. */
double field_energy_e(const FieldModel *model, Fields fields, int component);
double field_energy_b(const FieldModel *model, Fields fields, int component);
double field_energy(const FieldModel *model, Fields fields);

/* The highest wavenumber of the one-sided derivatives. */
double field_highest_wavenumber(const FieldModel *model);
/* The highest frequency of light in a vacuum, on the cells of `space` and under the model's flux. The upwind
 * flux, which damps, gives that of an undamped wave with the same stable step. */
double field_highest_light_frequency(const FieldModel *model, const Axis space[]);
