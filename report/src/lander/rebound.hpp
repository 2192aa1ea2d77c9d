#pragma once

#include "cometnav/jobs/rebound.hpp"
#include "cometnav/lander/rebound.hpp"

#include "pages/common.hpp"

namespace cometnav::report {

/// The paths over the shape. `truth`, if any, is drawn with them.
Html rebound_pictures(const ReboundResult& result, const BounceHistory* truth = nullptr);

}  // namespace cometnav::report
