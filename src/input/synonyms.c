#include "input/synonyms.h"

#include <ctype.h>
#include <string.h>

#include "input/spelling.h"

/* In lower case, without marks, and each between blanks. */
static const struct {
  const char *choice, *words;
} synonyms[] = {
    {"dougherty", " lbo lb lenardbernstein lenard fokkerplanck fp "},
    {"bgk", " krook relaxation bhatnagargrosskrook "},
    {"reflect", " specular reflecting reflective reflection mirror symmetric symmetry "},
    {"absorb", " absorbing absorption remove open outflow vacuum sink "},
    {"reservoir", " dirichlet inflow fixed fixedfunc copy thermal thermalize inject injection "},
    {"conductor", " pec pecwall dirichlet conducting metal grounded ground reflect reflective reflecting "},
    {"mirror", " pmc neumann symmetric symmetry "},
    {"open",
     " silvermuller absorbingsilvermueller absorbing absorb pml outflow radiating transparent damped "},
    {"poisson", " electrostatic es vlasovpoisson "},
    {"maxwell", " electromagnetic em ampere yee vlasovmaxwell "},
    {"lax", " rusanov laxfriedrichs lf llf "},
    {"central", " centered centred "},
    {"rk3", " ssprk3 rungekutta "},
    {"scheme1", " leapfrog midpoint rk2 "},
};

bool synonym_of(const char *word, const char *choice) {
  char plain[MAX_NAME + 3] = " ", *end = plain + 1;
  for (; *word && end <= plain + MAX_NAME; word++)
    if (isalnum((unsigned char)*word)) *end++ = (char)tolower((unsigned char)*word);
  *end = ' ';
  for (size_t i = 0; i < sizeof synonyms / sizeof *synonyms; i++)
    if (!strcmp(synonyms[i].choice, choice) && strstr(synonyms[i].words, plain)) return true;
  return false;
}
