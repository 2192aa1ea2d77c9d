// A plot as inline SVG. Series are copied; values that are not finite leave a gap, and long series
// are thinned to what the screen can show.
//
//   Plot({.time_origin = start}, {.label = "Residual (px)"})
//       .scatter(seconds, residuals, {.name = "sample"}).horizontal_line(0).html()
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "html/axis.hpp"
#include "html/html.hpp"

namespace cometnav::report {

struct Style {
  std::string name;              ///< For the legend; none leaves the series out of it.
  std::optional<Colour> colour;  ///< By default, the next in turn.
  bool dashed = false;
};

struct Gaussian {
  double mean = 0;
  double sigma = 1;
};

struct PlotOptions {
  /// The default suits half the page; the whole is 1100 wide.
  int width_px = 540;
  int height_px = 320;
  bool equal_aspect = false;
};

class Plot {
 public:
  using Values = std::span<const double>;

  Plot(Axis x, Axis y, const PlotOptions& options = {});

  Plot& line(Values x, Values y, const Style& style = {});
  /// Each y holds until the next x.
  Plot& steps(Values x, Values y, const Style& style = {});
  Plot& scatter(Values x, Values y, const Style& style = {});
  /// Points with bars from y - sigma to y + sigma.
  Plot& error_bars(Values x, Values y, Values sigma, const Style& style = {});
  Plot& band(Values x, Values low, Values high, const Style& style = {});
  /// Counts in bins of a round width, between the x axis's ends if it has them, and the counts
  /// that `expected` would give.
  Plot& histogram(Values values, const Style& style = {}, std::optional<Gaussian> expected = {});
  Plot& horizontal_line(double y, const Style& style = {.colour = Colour::grey, .dashed = true});
  Plot& vertical_line(double x, const Style& style = {.colour = Colour::grey, .dashed = true});

  Html html() const;

  /// What the calls above come down to.
  struct Series {
    enum class Kind { line, points, band, bars, horizontal, vertical };
    Kind kind = Kind::line;
    Style style;
    std::vector<double> x;
    std::vector<double> y;
    std::vector<double> low;
    std::vector<double> high;
  };

 private:
  Plot& add(Series::Kind kind, const Style& style, Values x, Values y, Values low = {},
            Values high = {});

  Axis x_;
  Axis y_;
  PlotOptions options_;
  std::vector<Series> series_;
  int colours_used_ = 0;
};

}  // namespace cometnav::report
