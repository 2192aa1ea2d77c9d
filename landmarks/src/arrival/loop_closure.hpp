// Once the spin is roughly known, it tells which frames look alike although they are far apart in
// time. Matching those ties each turn to the next.
#pragma once

#include <vector>

#include "arrival/spin_model.hpp"
#include "arrival/tracks.hpp"

namespace cometnav {
inline namespace landmarks {

/// For each frame, the untried later ones that are most like it: a turn on, or in a group that no
/// match joins to its own. With `across_groups_only`, only the latter.
std::vector<FramePair> loop_pairs(const SpinModel& model, const TrackGraph& graph,
                                  bool across_groups_only);

}  // namespace landmarks
}  // namespace cometnav
