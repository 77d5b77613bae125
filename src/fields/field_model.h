/* The equations that the fields obey, behind one small interface, and what all such models share. All that
 * takes a FieldModel is collective. */
#pragma once

#include "fields/vector.h"

typedef struct {
  Vector e, b;
} Fields;

typedef struct FieldModel FieldModel;

typedef struct {
  /* B += h dB/dt */
  void (*advance_b)(const FieldModel *model, double h, Vector e, Vector b);
  /* E += h dE/dt */
  void (*advance_e)(const FieldModel *model, double h, Vector b, Vector current, Vector e);
  bool has_light; /* whose speed then limits the step */
} FieldEquations;

struct FieldModel {
  const FieldEquations *equations;
  const Mesh *space;
  double light_speed;
  Stencil minus_derivative[3][2]; /* [axis of the mesh][Side of the face values] */
};

/* The mesh must outlive it. */
FieldModel field_model_on(const FieldEquations *equations, const Mesh *space, double light_speed);

static inline void field_advance_b(const FieldModel *model, double h, Vector e, Vector b) {
  model->equations->advance_b(model, h, e, b);
}

static inline void field_advance_e(const FieldModel *model, double h, Vector b, Vector current, Vector e) {
  model->equations->advance_e(model, h, b, current, e);
}

/* dE/dt and dB/dt, which live until the caller's SCRATCH_SCOPE ends. */
Fields field_rate(const FieldModel *model, Fields fields, Vector current);

/* out += scale * (the derivative of u along an axis of the mesh, with face values from one side) */
void field_add_derivative(const FieldModel *model, int axis, Side side, double scale, const double *u,
                          double *out);

/* The integral of E_c^2 / 2 and of c^2 B_c^2 / 2; 0 for a component that does not exist. */
double field_energy_e(const FieldModel *model, Fields fields, int component);
double field_energy_b(const FieldModel *model, Fields fields, int component);
double field_energy(const FieldModel *model, Fields fields);

/* The highest wavenumber that the mesh carries. */
double field_highest_wavenumber(const FieldModel *model);
