// Bodies hang on centres and frames on parents. Two are joined at the nearest link that they share,
// so nothing beyond it is needed, and its size costs no digits.
#pragma once

#include "spice/library.hpp"

namespace cometnav::spice {

struct Chains {
  std::shared_ptr<const Library> library;
  std::optional<BodyRotation> earth;  ///< ITRF93, where no binary PCK covers it.

  Turn turn(int to_frame, int from_frame, const Moment& moment) const;
  Trajectory::State state(int target, int observer, int frame, const Moment& moment) const;

  /// Another time within the same look-up.
  Moment shifted(const Moment& moment, double seconds) const {
    Moment later = library->moment(moment.time + seconds);
    later.dynamic_nesting = moment.dynamic_nesting;
    return later;
  }
};

}  // namespace cometnav::spice
