// Moves a guess until its rendering looks like a chart. The pose changes about the ground in the
// middle of the chart, by steps that each move the picture about a pixel.
#pragma once

#include "lost/guess.hpp"

namespace cometnav {
inline namespace landmarks {

class ChartFit {
 public:
  struct Free {
    bool pose = true;
    bool sun = false;
  };

  /// The terrain and the law must outlive this.
  ChartFit(const Terrain& terrain, const Reflectance& reflectance, Chart chart);

  /// The mean of two correlations: of the brightness, and of the detail.
  double score(const Guess& guess) const;
  /// With its score.
  Guess refine(const Guess& start, Free free, int most_steps) const;

 private:
  Eigen::VectorXd appearance(const Image<float>& toned) const;
  Eigen::VectorXd appearance(const Guess& guess) const;

  const Terrain& terrain_;
  const Reflectance& reflectance_;
  Chart chart_;
  BandPass band_pass_;
  Eigen::VectorXd seen_;
};

}  // namespace landmarks
}  // namespace cometnav
