/* The equations that the fields obey, behind one small interface, and what all such models share. All that
 * takes a FieldModel is collective. */
#pragma once

#include "fields/ends.h"
#include "fields/vector.h"

typedef struct {
  Vector e, b;
} Fields;

/* Ex, Ey, Ez, Bx, By or Bz, for k from 0 to 5; NULL if it does not exist. */
static inline double *field_component(Fields fields, int k) {
  return (k < 3 ? fields.e : fields.b).component[k % 3];
}

static inline Fields fields_scratch_copy(Fields fields) {
  return (Fields){vector_scratch_copy(fields.e), vector_scratch_copy(fields.b)};
}

static inline void fields_add(Fields y, double a, Fields x) {
  vector_add(y.e, a, x.e);
  vector_add(y.b, a, x.b);
}

typedef struct {
  double at[3][2]; /* [axis of the mesh][Side] */
} WallPotentials;

/* What drives the fields at one moment. Only a model with `follow_charge` gets the charge and the potentials.
 */
typedef struct {
  Vector current;
  const double *charge;
  WallPotentials potentials;
  Fields incoming; /* what light that enters adds to dE/dt and dB/dt (incoming.h); it may lack components */
  Vector earlier_current; /* for `advance`: that which carried the charge to this moment */
} FieldSources;

typedef struct FieldModel FieldModel;

/* A function that has nothing to do is NULL. */
typedef struct {
  /* Of the model's `state`. */
  void (*create)(FieldModel *model);
  void (*destroy)(FieldModel *model);
  /* Makes the fields of a start meet the conditions at the ends. */
  void (*fit_ends)(const FieldModel *model, Fields fields);
  /* Takes the fields through a step h, with the sources at its middle. `middle` starts as a copy of them, and
   * gets those that the particles feel there. */
  void (*advance)(const FieldModel *model, double h, const FieldSources *sources, Fields fields,
                  Fields middle);
  /* Sets the fields that follow from the charge of the same moment. */
  void (*follow_charge)(const FieldModel *model, const FieldSources *sources, Fields fields);
  /* Fills in dE/dt and dB/dt, which start as zero. */
  void (*add_rate)(const FieldModel *model, Fields fields, Vector current, Fields rate);
  /* e += scale * (the field that the conductors' potentials make in a vacuum). Not collective. */
  void (*add_walls)(const FieldModel *model, double scale, const WallPotentials *potentials, Vector e);
  /* The part of a field that acts on the particles, or of their current that acts on the fields; in scratch.
   */
  Vector (*coupled_part)(const FieldModel *model, Vector u);
  /* The L2 norm of div E - charge. */
  double (*gauss_error)(const FieldModel *model, Vector e, const double *charge);
  /* The energy of the background, if that answers the fields. */
  double (*background_energy)(const FieldModel *model);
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
  bool return_current; /* the background carries minus the mean current */
  bool biased[3][2];   /* the conductors that can have a potential other than 0 */
  bool closed[3][2];   /* the ends that reflect every charged species */
  /* Boltzmann electrons, whose charge density is -density exp(potential / temperature). */
  struct {
    double temperature, density;
    double *potential;     /* the latest, which the next solve starts from; NULL without them */
    WallPotentials *walls; /* for which that holds */
    struct ScreenedSolver *solver;
  } electrons;
  void *state;
  Stencil minus_derivative[3][2];     /* [axis of the mesh][Side of the face values] */
  Stencil central[3], dissipative[3]; /* D and S of stencil.h, by axis of the mesh */
};

/* With periodic ends, the alternating flux, and no return current. The mesh must outlive it. */
FieldModel field_model_on(const FieldEquations *equations, const Mesh *space, double light_speed);

/* Once the rest of the model is filled in. */
static inline void field_model_create(FieldModel *model) {
  if (model->equations->create) model->equations->create(model);
}

static inline void field_model_destroy(FieldModel *model) {
  if (model->equations->destroy) model->equations->destroy(model);
}

/* Returns the fields in the middle of the step, which live until the caller's SCRATCH_SCOPE ends. */
Fields field_advance(const FieldModel *model, double h, const FieldSources *sources, Fields fields);

static inline void field_fit_ends(const FieldModel *model, Fields fields) {
  if (model->equations->fit_ends) model->equations->fit_ends(model, fields);
}

/* The factor that gives component k the units of E: 1, or c for B. */
static inline double field_unit(const FieldModel *model, int k) {
  return k < 3 ? 1 : model->light_speed;
}

/* The component of u along an axis of the mesh. */
static inline double *field_along(const FieldModel *model, Vector u, int axis) {
  return u.component[axis_component(&model->space->axis[axis])];
}

/* The fields as the particles feel them, until the caller's SCRATCH_SCOPE ends. The components that stay zero
 * under this model are left out, so that no solver works on those. */
Fields field_as_felt(const FieldModel *model, Fields fields);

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
