// The examples of docs/development/extending.md. They use only public headers.
#pragma once

#include <utility>
#include <vector>

#include "cometnav/odcore/force_model.hpp"
#include "cometnav/odcore/measurement_model.hpp"

namespace cometnav::test {

/// The distance to the body's centre, as a radar might measure it, with a bias.
class RadarRange final : public MeasurementModel {
 public:
  RadarRange(std::vector<Epoch> times, std::vector<double> ranges_m, double sigma_m)
      : times_(std::move(times)), ranges_m_(std::move(ranges_m)), sigma_m_(sigma_m) {}

  Description describe() const override {
    return {.components = {{"radar", "km", 1e-3}}, .parameters = {{"radar_bias", "m"}}};
  }
  std::vector<Epoch> times() const override { return times_; }
  Covariance covariance(std::size_t /*index*/) const override {
    return Covariance::Constant(1, 1, sigma_m_ * sigma_m_);
  }

  MeasurementResidual residual(std::size_t index, const Input& at) const override {
    const Eigen::Vector3d& position_m = at.state.position_m;
    MeasurementResidual residual;
    residual.value(0) = ranges_m_[index] - (position_m.norm() + at.parameters(0));
    residual.by_state.block<1, 3>(0, state_index::position) = position_m.normalized();
    residual.by_parameter(0, 0) = 1;
    return residual;
  }

 private:
  std::vector<Epoch> times_;
  std::vector<double> ranges_m_;
  double sigma_m_;
};

/// A steady push away from the body's centre, from a given time on.
class Outburst final : public ForceModel {
 public:
  Outburst(const Epoch& start, double push_m_s2) : start_(start), push_m_s2_(push_m_s2) {}

  std::vector<ModelParameter> coefficients() const override {
    return {{"outburst", "m/s2", push_m_s2_}};
  }
  std::vector<Epoch> breaks() const override { return {start_}; }

  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override {
    const double share = at.piece_middle > start_ ? 1 : 0;
    const double push_m_s2 = share * at.coefficients[0];
    const Eigen::Vector3d up = at.position_m.normalized();
    if (partials != nullptr) {
      partials->by_position =
          push_m_s2 / at.position_m.norm() * (Eigen::Matrix3d::Identity() - up * up.transpose());
      partials->by_coefficient.col(0) = share * up;
    }
    return push_m_s2 * up;
  }

 private:
  Epoch start_;
  double push_m_s2_;
};

}  // namespace cometnav::test
