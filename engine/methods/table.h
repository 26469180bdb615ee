#ifndef FIRN_TABLE_H
#define FIRN_TABLE_H

#include "request/request.h"

/* Every method, then NULL. The first are those of FirnMethod, in its order. */
extern const Method *const METHODS[];

#endif
