#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/tracking_data.hpp"

#include "support/replaced.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {

inline Epoch utc(std::string_view text) {
  return Epoch::parse(text, TimeScale::utc);
}

}  // namespace cometnav::test
