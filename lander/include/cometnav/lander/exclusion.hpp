// Where a lander cannot be (Garmier et al. 2015, section 2.3). Each kind of evidence is a layer,
// and each layer is tested on its own at the centre of every facet, so one doubtful layer hides
// nothing. Intervals are sampled: a shadow that passes between two samples is missed.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <string_view>
#include <vector>

#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {

enum class Layer {
  daylight,  ///< The Sun is in sight throughout each interval of daylight,
  darkness,  ///< and never in one of darkness.
  panels,    ///< Each panel is lit, and dark, when it was.
  radio,     ///< The orbiter is in sight, and within the lobes, throughout each window.
  ranging,
  horizon,  ///< The Sun or the orbiter sets, or rises, within the tolerance of each such time.
};

inline constexpr std::array all_layers{Layer::daylight, Layer::darkness, Layer::panels,
                                       Layer::radio,    Layer::ranging,  Layer::horizon};

std::string_view name_of(Layer layer);

/// Bit k stands for all_layers[k].
using LayerSet = std::bitset<all_layers.size()>;

struct ExclusionOptions {
  double step_s = 120;
  /// Taken off both ends of each interval, for doubt in its times and in the terrain.
  double light_margin_s = 0;
  double link_margin_s = 0;
};

struct ExclusionMap {
  struct Facet {
    std::uint32_t face = 0;
    Eigen::Vector3d centre_m;
    LayerSet excluded_by;
  };

  struct Candidate {
    NamedSite site;
    Eigen::Vector3d place_m;  ///< The nearest point of the mesh, where it is tested.
    /// Of each layer's samples, the share that it meets; 1 for a layer not in use.
    std::array<double, all_layers.size()> shares{};
    LayerSet excluded_by;
    double score = 0;         ///< The product of the shares.
    double to_allowed_m = 0;  ///< To the nearest facet that stays; infinite if none does.
  };

  LayerSet layers;  ///< Those that the scenario has evidence for.
  std::vector<Facet> facets;
  std::vector<Candidate> candidates;  ///< The best score first.
};

/// Of any kind that the map takes.
bool has_ground_evidence(const SiteScenario& scenario);

/// Throws InputError if the scenario has no evidence, or lacks what a layer needs.
ExclusionMap map_exclusions(const SiteScenario& scenario, const RayCaster& surface,
                            const ExclusionOptions& options = {});

}  // namespace cometnav
