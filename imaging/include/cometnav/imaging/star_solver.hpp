// A frame's attitude from its stars.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/imaging/star_catalogue.hpp"

namespace cometnav {

struct StarOptions {};

struct StarMatch {
  std::size_t source = 0;  ///< Among those given.
  Star star;
  Eigen::Vector2d residual_px = Eigen::Vector2d::Zero();  ///< Measured less predicted.
};

struct StarSolution {
  bool solved = false;
  std::string reason;  ///< Why not.
  SkyView view;
  std::vector<StarMatch> matches;
  double rms_px = 0;  ///< For each axis.
};

/// Copies share their data; safe across threads.
class StarSolver {
 public:
  explicit StarSolver(StarCatalogue catalogue, const StarOptions& options = {});

  const StarCatalogue& catalogue() const;
  /// Takes the frame's time, camera, pointing and observer, as far as it has them; not its pixels.
  StarSolution solve(const Frame& frame, std::span<const Source> sources) const;

 private:
  struct Model;
  std::shared_ptr<const Model> model_;
};

}  // namespace cometnav
