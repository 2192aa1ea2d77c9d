// What the reports of star frames and of a calibration share.
#pragma once

#include <vector>

#include <Eigen/Core>

#include "cometnav/jobs/stars.hpp"

#include "html/plot.hpp"
#include "pages/common.hpp"

namespace cometnav::report {

struct PlotPoints {
  std::vector<double> x, y;

  void add(double across, double up) {
    x.push_back(across);
    y.push_back(up);
  }
};

/// Residuals along samples and along lines, against one quantity.
class StarResidualPlot {
 public:
  void add(double x, const Eigen::Vector2d& residual_px) {
    samples_.add(x, residual_px.x());
    lines_.add(x, residual_px.y());
  }

  Html html(const char* x_label) const {
    return Plot({.label = x_label}, {.label = "Residual (px)"})
        .scatter(samples_.x, samples_.y, {.name = "sample"})
        .scatter(lines_.x, lines_.y, {.name = "line"})
        .horizontal_line(0)
        .html();
  }

 private:
  PlotPoints samples_, lines_;
};

Html star_frames_table(const StarsResult& result, bool with_links);

}  // namespace cometnav::report
