/* libMeshb 7's helpers are libMeshb 8's. */

#include "libmeshb8_helpers.h"
