#pragma once

#include <vector>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {
inline namespace landmarks {

/// Also gives the distance to the terrain, lit or not, at the centre of each pixel. The sky is at
/// infinity.
std::vector<Image<float>> render_layers(const Terrain& terrain, const View& view, int layers,
                                        const Shader& shader, const RenderOptions& options,
                                        Image<float>* ranges_m);

/// The second half of that: renders the sharp pixels of these layers again, with more rays.
void refine_sharp_pixels(const Terrain& terrain, const View& view, const Shader& shader,
                         const RenderOptions& options, std::span<Image<float>> layers);

}  // namespace landmarks
}  // namespace cometnav
