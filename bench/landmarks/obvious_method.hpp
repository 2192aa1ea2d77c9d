// The peer: what one would write first. CGAL's AABB tree renders the whole frame once, on all
// threads, and cv::matchTemplate looks for patches on a grid. It fits no pose and rejects nothing.
#pragma once

#include <memory>

#include "cometnav/landmarks/render.hpp"

namespace cometnav::bench {

class ObviousMethod {
 public:
  explicit ObviousMethod(const Mesh& mesh);

  /// How many patches correlate well.
  int match(const Frame& frame, const View& view) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace cometnav::bench
