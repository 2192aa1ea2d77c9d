#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/odcore/orbit_run.hpp"

#include "orbit/page.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr Eigen::Index most_correlated_shown = 80;

Eigen::MatrixXd correlations_of(const Eigen::MatrixXd& covariance) {
  const Eigen::VectorXd scale =
      covariance.diagonal().unaryExpr([](double v) { return v > 0 ? 1 / std::sqrt(v) : 0.0; });
  return scale.asDiagonal() * covariance * scale.asDiagonal();
}

Html correlation_map(const Eigen::MatrixXd& correlations, const std::vector<std::string>& names) {
  constexpr int cell_px = 15;
  const Eigen::Index count = std::min(correlations.rows(), most_correlated_shown);
  std::size_t longest = 0;
  std::string marks;
  for (Eigen::Index row = 0; row < count; ++row) {
    longest = std::max(longest, names[row].size());
    marks += fmt::format(R"svg(<text x="-5" y="{0}" text-anchor="end">{1}</text>)svg"
                         R"svg(<text transform="translate({0} -5)rotate(-90)">{1}</text>)svg",
                         row * cell_px + 11, Html(names[row]).markup());
    for (Eigen::Index column = 0; column < count; ++column) {
      const double value = correlations(row, column);
      if (!(std::abs(value) >= 0.03)) continue;
      marks += fmt::format(
          R"(<path class="fill c{}" opacity="{:.2f}" d="M{} {}h14v14h-14z"><title>{:.3f}</title></path>)",
          static_cast<int>(value > 0 ? Colour::red : Colour::blue), std::abs(value),
          column * cell_px, row * cell_px, value);
    }
  }
  const Eigen::Index margin_px = 7 * static_cast<Eigen::Index>(longest) + 8;
  return Html::trusted(fmt::format(
      R"(<svg class="plot" role="img" viewBox="-{0} -{0} {1} {1}" style="max-width:{1}px">)"
      R"(<path class="grid" d="M0 0H{2}V{2}H0z"/>{3}</svg>)",
      margin_px, margin_px + count * cell_px + 1, count * cell_px, marks));
}

Html strongest_correlations(const Eigen::MatrixXd& correlations,
                            const std::vector<std::string>& names) {
  Eigen::MatrixXd sizes = correlations.cwiseAbs().triangularView<Eigen::StrictlyUpper>();
  std::vector<Row> rows;
  Eigen::Index first = 0;
  Eigen::Index second = 0;
  while (rows.size() < 10 && sizes.maxCoeff(&first, &second) > 0) {
    rows.push_back(
        {names[first], names[second], fmt::format("{:.4f}", correlations(first, second))});
    sizes(first, second) = 0;
  }
  return table({"Parameter", "With", "Correlation"}, rows);
}

}  // namespace

Html correlations_section(const Apriori& saved) {
  if (saved.covariance.rows() < 2) return {};
  const Eigen::MatrixXd correlations = correlations_of(saved.covariance);
  std::string caption = "Red is +1 and blue \u22121.";
  if (saved.epoch)
    caption += " The states are those of " + saved.epoch->iso(TimeScale::utc, 0) + " UTC.";
  if (correlations.rows() > most_correlated_shown)
    caption +=
        fmt::format(" The first {} of {} are drawn.", most_correlated_shown, correlations.rows());
  return section(
      "Correlations",
      figure(correlation_map(correlations, saved.names), caption) +
          collapsible("The strongest", strongest_correlations(correlations, saved.names)),
      "correlations");
}

}  // namespace cometnav::report
