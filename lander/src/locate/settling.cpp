#include "locate/settling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <tbb/blocked_range.h>
#include <tbb/parallel_reduce.h>

namespace cometnav {
inline namespace lander {
namespace {

// The width is what the speed of arrival covers in this share of the body's time scale. It was
// fitted to rigid landers, whose median distance is 1.4 widths.
constexpr double settling_time_scales = 0.05;
constexpr double least_width_in_edges = 0.6;
constexpr double reach_in_widths = 8;
constexpr std::size_t width_classes = 6;
constexpr std::size_t spread_pieces = 8;

}  // namespace

Settling::Settling(const NearField& field, std::span<const Location::Facet> facets,
                   const Eigen::ArrayXd& ground)
    : field_(field), ground_(ground) {
  const Mesh& mesh = field.surface().mesh();
  least_width_m_ =
      std::max(least_width_in_edges * median_edge_length_m(mesh), field.radius_m() / 200);
  facet_of_face_.assign(mesh.faces.size(), -1);
  for (std::size_t k = 0; k < facets.size(); ++k)
    facet_of_face_[facets[k].face] = static_cast<int>(k);
  centres_and_areas_.resize(mesh.faces.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face)
    centres_and_areas_[face] << mesh.face_centre_m(face).cast<float>(),
        static_cast<float>(mesh.area_vector_m2(face).norm());
  likelihoods_ = std::vector<std::atomic<double>>(width_classes * mesh.faces.size());
}

Settling::Key Settling::key_of(const PathContact& last) const {
  const double width_m = settling_time_scales * field_.time_scale_s() * last.velocity_in_m_s.norm();
  const double steps = std::round(std::log(width_m / least_width_m_) / std::log(width_step));
  return last.face * width_classes +
         static_cast<std::size_t>(std::clamp<double>(steps, 0, width_classes - 1));
}

Settling::Key Settling::widened(Key key, int steps) {
  return key + std::min<std::size_t>(steps, width_classes - 1 - key % width_classes);
}

// Student's t with two degrees of freedom, in two dimensions.
template <typename Visit>
double Settling::for_each_in_reach(Key key, const Visit& visit) const {
  const double width_m = least_width_m_ * std::pow(width_step, key % width_classes);
  const Eigen::Vector3f from_m = centres_and_areas_[key / width_classes].head<3>();
  double total = 0;
  field_.surface().visit_faces_near(
      from_m.cast<double>(), reach_in_widths * width_m, [&](std::uint32_t face) {
        const double widths2 =
            (centres_and_areas_[face].head<3>() - from_m).squaredNorm() / (width_m * width_m);
        if (widths2 < reach_in_widths * reach_in_widths) {
          const double weight = centres_and_areas_[face](3) / ((2 + widths2) * (2 + widths2));
          total += weight;
          if (facet_of_face_[face] >= 0) visit(facet_of_face_[face], weight);
        }
        return reach_in_widths * width_m;
      });
  return total;
}

double Settling::likelihood(Key key) const {
  constexpr double known_zero = std::numeric_limits<double>::min();
  double value = likelihoods_[key].load(std::memory_order_relaxed);
  if (value == 0) {
    const double total =
        for_each_in_reach(key, [&](int facet, double weight) { value += weight * ground_(facet); });
    value = total > 0 ? std::max(value / total, known_zero) : known_zero;
    likelihoods_[key].store(value, std::memory_order_relaxed);
  }
  return value > known_zero ? value : 0;
}

Eigen::ArrayXd Settling::spread(const Weights& weights) const {
  const std::vector<std::pair<Key, double>> all(weights.begin(), weights.end());
  return tbb::parallel_deterministic_reduce(
      tbb::blocked_range<std::size_t>(0, all.size(), all.size() / spread_pieces + 1),
      Eigen::ArrayXd::Zero(ground_.size()).eval(),
      [&](const tbb::blocked_range<std::size_t>& range, Eigen::ArrayXd sum) {
        std::vector<std::pair<int, double>> reached;
        for (std::size_t k = range.begin(); k < range.end(); ++k) {
          reached.clear();
          const double total = for_each_in_reach(
              all[k].first, [&](int facet, double weight) { reached.emplace_back(facet, weight); });
          for (const auto& [facet, weight] : reached) sum(facet) += all[k].second * weight / total;
        }
        return sum;
      },
      [](const Eigen::ArrayXd& a, const Eigen::ArrayXd& b) -> Eigen::ArrayXd { return a + b; });
}

}  // namespace lander
}  // namespace cometnav
