// One frame as another would show it.
#pragma once

#include "cometnav/landmarks/render.hpp"

namespace cometnav {
inline namespace landmarks {

struct CarriedFrame {
  Image<float> pixels;          ///< In the other frame's view, light and units.
  Image<std::uint8_t> unknown;  ///< Non-zero where either frame has nothing to compare.
};

CarriedFrame carry_over(const Terrain& terrain, const Frame& from, const View& from_view,
                        const Frame& to, const View& to_view, const Reflectance& reflectance);

}  // namespace landmarks
}  // namespace cometnav
