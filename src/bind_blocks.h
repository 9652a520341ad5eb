// Blocks of hyperparameters, as R/util-hyperparameters.R states them.
#ifndef EPREG_BIND_BLOCKS_H
#define EPREG_BIND_BLOCKS_H

#include "bridge.h"
#include "learn/block_list.h"

namespace epreg {

BlockList blocks_from(SEXP blocks);

}  // namespace epreg

#endif
