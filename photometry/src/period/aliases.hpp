// Fits every likely period to the same points, ranks them, and chooses one.
#pragma once

#include <vector>

#include "period/search.hpp"

namespace cometnav::period {

struct Ranking {
  Fit best;                          ///< By its score alone.
  Fit chosen;                        ///< After the rule for ties.
  std::vector<PeriodAlias> aliases;  ///< With synodic periods; empty if nothing could be fitted.
};

Ranking rank_aliases(const Search& search, const PeriodOptions& options);

}  // namespace cometnav::period
