/* The terms of the right-hand side of a species' equation, df/dt = RHS(f). plasma/equation.c says which of
 * them a species has, and each solver has one function for each kind. */
#pragma once

#include <stddef.h>

#include "vlasov/species.h"

/* The fields that act on the particles, applied ones included. */
typedef struct {
  const double *e[3], *b[3];
} Force;

enum { FIELD_COMPONENTS = 6 }; /* Ex, Ey, Ez, Bx, By, Bz */

/* How faint the fields are, for a train's error control. All are doubles, as an archive holds them. */
typedef struct {
  double own[FIELD_COMPONENTS];     /* the largest amplitude so far, which is half of the range over space */
  double seeded[FIELD_COMPONENTS];  /* 1 if the start gives it an amplitude above round-off */
  double applied[FIELD_COMPONENTS]; /* the largest magnitude in the run, or 0 */
} FieldSizes;

/* The particles of each species that leave through each end of space, in a unit of time. */
typedef struct {
  double through[MAX_SPECIES][3][2]; /* [species][axis of space][Side] */
} Outflows;

/* What sources and reservoirs depend on, besides the place. */
typedef struct {
  double time;
  const Outflows *outflows; /* may be NULL if no formula reads them */
} Occasion;

typedef enum {
  TERM_STREAMING, /* -v . grad_x f */
  TERM_LORENTZ,   /* -(q/m) (E + v x B) . grad_v f */
  TERM_SOURCE,    /* the species' source */
  TERM_KINDS
} TermKind;

typedef struct {
  TermKind kind;
  Force force;       /* of TERM_LORENTZ */
  Occasion occasion; /* of the others */
} Term;

/* Each kind at most once, in the order of TermKind. */
typedef struct {
  int count;
  Term term[TERM_KINDS];
} TermList;

static inline void terms_add(TermList *terms, Term term) {
  terms->term[terms->count++] = term;
}

/* NULL if there is no term of that kind. */
static inline const Term *terms_find(const TermList *terms, TermKind kind) {
  for (int t = 0; t < terms->count; t++)
    if (terms->term[t].kind == kind) return &terms->term[t];
  return NULL;
}
