// Whether a fitted pose is real. A wide search and six free parameters can bring one limb or
// terminator into line with another, so a few patches that agree prove nothing. The whole frame
// must correlate with the prediction, faint terrain counting as much as bright edges, and by more
// than chance allows over an area of that size.
#pragma once

#include <string>

#include "finder/tracking.hpp"

namespace cometnav {
inline namespace landmarks {

struct Verdict {
  double correlation = 0;
  std::string objection;  ///< Empty if the frame shows the predicted terrain.
};

Verdict verify(const Pass& pass, const FrameLevel& level, const FinderOptions& options);

}  // namespace landmarks
}  // namespace cometnav
