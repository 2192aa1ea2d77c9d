#include "cometnav/internal/force_sum.hpp"

#include <algorithm>
#include <utility>

namespace cometnav {
inline namespace odcore {

Eigen::Index append_nominal_coefficients(const ForceModel& force, Eigen::VectorXd& coefficients) {
  const std::vector<ModelParameter> own = force.coefficients();
  const Eigen::Index first = coefficients.size();
  coefficients.conservativeResize(first + std::ssize(own));
  for (Eigen::Index k = 0; k < std::ssize(own); ++k) coefficients[first + k] = own[k].nominal;
  return first;
}

void ForceSum::add(std::shared_ptr<const ForceModel> force, Eigen::Index first,
                   Eigen::Index count) {
  add_breaks(force->breaks());
  terms_.push_back({std::move(force), first, count});
}

void ForceSum::add_breaks(std::span<const Epoch> times) {
  if (times.empty()) return;
  breaks_.insert(breaks_.end(), times.begin(), times.end());
  std::ranges::sort(breaks_);
}

Epoch ForceSum::begin_piece(const Epoch& from, const Epoch& end) {
  Epoch to = end;
  const auto [earlier_end, later] = std::equal_range(breaks_.begin(), breaks_.end(), from);
  if (later != breaks_.end()) to = std::min(to, *later);
  if (earlier_end != breaks_.begin()) to = std::max(to, earlier_end[-1]);
  piece_middle_ = from + (to - from) / 2;
  return to;
}

Eigen::Vector3d ForceSum::acceleration(const Situation& now,
                                       const Eigen::VectorXd& coefficients) const {
  ForceModel::Input at{now, {}, piece_middle_};
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [force, first, count] : terms_) {
    at.coefficients = std::span(coefficients.data() + first, count);
    sum += force->acceleration(at, nullptr);
  }
  return sum;
}

Eigen::Vector3d ForceSum::acceleration(const Situation& now, const Eigen::VectorXd& coefficients,
                                       ForcePartials& by_state,
                                       Eigen::Matrix3Xd& by_coefficient) const {
  ForceModel::Input at{now, {}, piece_middle_};
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [force, first, count] : terms_) {
    at.coefficients = std::span(coefficients.data() + first, count);
    ForceModel::Partials own{ForcePartials(), {by_coefficient.data() + 3 * first, 3, count}};
    sum += force->acceleration(at, &own);
    by_state.add(own, 1);
  }
  return sum;
}

}  // namespace odcore
}  // namespace cometnav
