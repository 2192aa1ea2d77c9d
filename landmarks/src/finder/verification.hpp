// Whether a fitted pose is real. A wide search and six free parameters can bring one limb or
// terminator into line with another, so a few patches that agree prove nothing. The whole frame
// must correlate with the prediction, faint terrain counting as much as bright edges, and by more
// than chance allows over an area of that size.
#pragma once

#include <string>

#include "finder/tracking.hpp"

namespace cometnav {
inline namespace landmarks {

/// Of two band-passed images, with their contrast evened out.
struct DetailLikeness {
  double correlation = 0;  ///< Not finite if either has no detail.
  double area_px2 = 0;

  /// The correlation that lies this many sigmas from chance.
  double needed(double significance) const;
};
DetailLikeness compare_detail(const Image<float>& seen, const Image<float>& predicted);

struct Verdict {
  double correlation = 0;
  std::string objection;  ///< Empty if the frame shows the predicted terrain.
};

Verdict verify(const Pass& pass, const FrameLevel& level, const FinderOptions& options);

}  // namespace landmarks
}  // namespace cometnav
