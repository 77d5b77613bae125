/* The values of options, by name and type. Each is checked, and recorded so that the run can be repeated.
 * An option that is not given takes the default of its table, or else is refused as missing. */
#pragma once

#include "input/deck.h"
#include "input/formula.h"

enum { MAX_RESOLVED = MAX_ENTRIES + 80, MAX_PROFILES = 64 };

/* A list of the formulas that may call profile(). */
typedef struct ProfileUser {
  Function function;
  const struct ProfileUser *next;
} ProfileUser;

typedef struct Input {
  Deck deck;
  int constant_count;
  Constant constant[MAX_ENTRIES]; /* every -let_, the pieces too */
  int piece_count, profile_count;
  NamedPiece piece[MAX_ENTRIES];
  Spline profile[MAX_PROFILES];
  const ProfileUser *profile_users;
  int space_axes; /* with `space`, the box of noise(), once the grid has been read */
  const Axis *space;
  int resolved_count;
  ResolvedOption resolved[MAX_RESOLVED];
} Input;

/* Checks and evaluates the -let_ constants, which every number may use, and finds the pieces among them. */
Status input_constants(Input *input);
/* Refuses a constant that no formula names, and records those that the recorded values need; so call it last.
 */
Status input_record_constants(Input *input);

/* Of two records under one name, the first stays. */
void input_record(Input *input, const char *name, const char *value);
/* Replaces the record of an option by its choice at this position. */
void input_record_choice(Input *input, const char *name, int choice);
/* The shortest text that reads back as exactly this number. */
const char *input_print_number(Input *input, double value);

bool input_given(const Input *input, const char *name);
/* Whether the value is this word, such as "none". */
bool input_is(Input *input, const char *name, const char *word);
/* The entry that was given, or one that holds the default. */
const DeckEntry *input_entry(Input *input, const char *name);
/* That entry, as deck_describe gives it. */
const char *input_describe(Input *input, const char *name);
#define input_refuse(input, name, ...) deck_refuse(&(input)->deck, input_entry(input, name), __VA_ARGS__)

/* Flags alone are not recorded, since most are about this start of the program and not about the run. */
Status input_flag(Input *input, const char *name, bool *value);
/* The position of the value among the option's choices. */
Status input_choice(Input *input, const char *name, int *choice);
Status input_number(Input *input, const char *name, double *value);
Status input_positive(Input *input, const char *name, double *value);
Status input_integer(Input *input, const char *name, int least, int most, int *value);
/* One number for each axis. */
Status input_numbers(Input *input, const char *name, int axes, double *values);
/* At most `most` different names, between commas. */
Status input_names(Input *input, const char *name, int most, const char **names, int *count);
/* `coordinates` has bit c set if the formula may use coordinate c. */
Status input_function(Input *input, const char *name, unsigned coordinates, Function *function);

/* The same for one that may read the plasma. */
Status input_reading_function(Input *input, const char *name, unsigned coordinates, Readable readable,
                              Function *function);
/* A formula that is plainly zero counts as absent. */
void input_drop_if_zero(Function *function);
/* All that a formula in these coordinates may use. */
Scope input_scope(const Input *input, unsigned coordinates);

/* For a value with several entries between commas. These record nothing. input_split returns the number of
 * entries, and stores the first `most`; the other two read one of them, with `choices` between bars. */
int input_split(Input *input, const char *name, int most, const char **entries);
Status input_choice_in(Input *input, const char *name, const char *entry, const char *choices, int *choice);
Status input_function_in(Input *input, const char *name, const char *entry, unsigned coordinates,
                         Function *function);

/* Where the text has a sign with a blank before it and none after, outside brackets, as "0 -3" has; else
 * NULL. That is a formula, but was probably meant as a list. */
const char *input_blank_before_sign(const char *text);
/* Warns of plain numbers that are joined in that way. */
void input_warn_of_blanks(const Team *team, Input *input);

/* The value, if it is within round-off of a whole number in the range. */
Status input_whole(Input *input, const char *name, double number, int least, int most, int *value);
