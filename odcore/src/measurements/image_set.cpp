// The landmarks of a group's images, in both filters.
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "measurements/contexts.hpp"
#include "measurements/observable_sets.hpp"
#include "measurements/optics_layout.hpp"
#include "orbit/corrected_view.hpp"
#include "orbit/flight.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr std::size_t least_landmarks_for_a_fix = 3;

// The optical terms of an image, and the vectors of parameters whose sum they are.
struct ImageTerms {
  struct Part {
    ParameterId parameter;
    Eigen::Index term;
    Eigen::Index size;
  };

  ImageTerms(const OrbitModel& orbit, const ImageParameters& image, const Epoch& time,
             const Eigen::VectorXd& estimate)
      : parts{{orbit.optical_frame, optical_index::shift, 4}} {
    for (const ParameterId part : orbit.alignments[image.camera].parts_at(time))
      parts.push_back({part, optical_index::alignment, 3});
    if (image.pointing) parts.push_back({*image.pointing, optical_index::alignment, 3});
    for (const auto& [parameter, term, size] : parts)
      values.segment(term, size) += estimate.segment(parameter, size);
  }

  std::vector<Part> parts;
  OpticalTerms values = OpticalTerms::Zero();
};

class ImageSet final : public MeasurementSet {
 public:
  ImageSet(const OrbitModel& orbit, std::uint32_t group, std::shared_ptr<OpticsLayout> optics)
      : orbit_(orbit),
        group_index_(group),
        group_(orbit.run.measurements[group]),
        optics_(std::move(optics)),
        parameters_(group_.images.size()) {}

  void list(std::vector<Measurement>& all) override {
    std::uint32_t index = 0;
    for (const ImageObservation& image : group_.images) {
      all.push_back({this, image.time, image.time, group_index_, index++, group_index_, 2,
                     image.landmarks.size()});
    }
  }

  void add_parameters_of(const Measurement& measurement) override {
    parameters_[measurement.index] =
        optics_->add(group_.images[measurement.index], measurement.first_residual);
  }

  void evaluate(const Measurement& measurement, BatchContext& batch) const override {
    const ImageObservation& image = group_.images[measurement.index];
    const ImageParameters& own = parameters_[measurement.index];
    const ArcFlight& flight = batch.path.flight();
    const ImageTerms terms(orbit_, own, image.time, batch.trial.values);
    const auto view =
        CorrectedView::of_image(orbit_, batch.trial.values, image.time, flight.state());
    const CameraPose pose(image, view.state, terms.values);
    const double weight =
        1 / (batch.weights.sigma_scales[measurement.weighting] *
             shared_error_factor(image.landmarks.size(), group_.image_correlation));
    std::vector<Sight> sights;
    sights.reserve(batch.equations != nullptr ? image.landmarks.size() : 0);
    for (std::size_t k = 0; k < image.landmarks.size(); ++k) {
      const LandmarkObservation& seen = image.landmarks[k];
      const Eigen::Index landmark = own.landmarks[k];
      const SightResidual residual = residual_of(seen, batch.trial.landmarks_m[landmark], pose);
      const Eigen::Matrix2d whitening = whitening_of(seen.plane_covariance);
      const Eigen::Vector2d whitened = whitening * residual.value;
      batch.record(measurement.first_residual + 2 * k, residual.value, whitened);
      if (batch.weights.edited[measurement.first_residual + 2 * k]) continue;
      if (!whitened.allFinite()) {
        batch.failure =
            fmt::format("landmark {} is behind the camera in {}", seen.landmark, image.name);
      }
      batch.cost += (weight * whitened).squaredNorm();
      if (batch.equations == nullptr) continue;
      const Eigen::Matrix<double, 2, 6> by_pose = weight * whitening * residual.by_pose;
      sights.push_back({orbit_.solves_landmarks() ? landmark : Sight::fixed, by_pose,
                        -by_pose.leftCols<3>(), weight * whitened});
    }
    if (sights.empty()) return;
    ColumnPartials partials = flight.partials();
    partials.transform(pose.by_state * view.by_flown);
    partials.add(orbit_.view_corrections, pose.by_state * view.by_corrections);
    for (const auto& [parameter, term, size] : terms.parts)
      partials.add(parameter, pose.by_terms.middleCols(term, size));
    batch.equations->images.push_back({partials.columns(), partials.matrix(), std::move(sights)});
  }

  bool update(const Measurement& measurement, SequentialContext& sequential) const override {
    const ImageObservation& image = group_.images[measurement.index];
    const ImageParameters& own = parameters_[measurement.index];
    std::vector<Eigen::Vector3d> landmarks_m;
    for (const Eigen::Index k : own.landmarks)
      landmarks_m.push_back(orbit_.landmarks[k].apriori.position_m);
    const FilterUpdate update = sequential.filter.add(
        image, landmarks_m, own.camera, {group_.sigma_scale, group_.image_correlation});
    for (std::size_t k = 0; k < update.left_out.size(); ++k) {
      sequential.record(measurement.first_residual + 2 * k,
                        Eigen::Vector2d(&update.residuals[2 * k]),
                        whitening_of(image.landmarks[k].plane_covariance), update.left_out[k]);
    }
    return update.converged;
  }

  ReadingLabel label(const Measurement& measurement, std::size_t reading) const override {
    const ImageObservation& image = group_.images[measurement.index];
    const LandmarkObservation& seen = image.landmarks[reading];
    return {image.time,
            Residual::Type::landmark_x,
            measurement.index,
            seen.landmark,
            {std::sqrt(seen.plane_covariance(0, 0)), std::sqrt(seen.plane_covariance(1, 1)), 0},
            Eigen::Vector3d::Constant(1 / image.pixel_rad)};
  }

  // The point nearest to all the rays back from the landmarks.
  std::optional<Eigen::Vector3d> position_fix_m(const Measurement& measurement) const override {
    const ImageObservation& image = group_.images[measurement.index];
    if (image.landmarks.size() < least_landmarks_for_a_fix) return std::nullopt;
    DynamicState comet;
    take_comet_from_tables(orbit_.dynamics, image.time, comet);
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Eigen::Vector3d right_side = Eigen::Vector3d::Zero();
    for (std::size_t k = 0; k < image.landmarks.size(); ++k) {
      const Eigen::Vector3d ray =
          image.camera_from_j2000.transpose() * image.landmarks[k].plane.homogeneous().normalized();
      const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - ray * ray.transpose();
      normal += across;
      right_side +=
          across * comet.body_from_j2000.transpose() *
          orbit_.landmarks[parameters_[measurement.index].landmarks[k]].apriori.position_m;
    }
    const Eigen::Vector3d position_m = normal.inverse() * right_side;
    return position_m.allFinite() ? std::optional(position_m) : std::nullopt;
  }

 private:
  const OrbitModel& orbit_;
  std::uint32_t group_index_;
  const MeasurementGroup& group_;
  std::shared_ptr<OpticsLayout> optics_;
  std::vector<ImageParameters> parameters_;  // of each image
};

}  // namespace

std::unique_ptr<MeasurementSet> make_image_set(const OrbitModel& orbit, std::uint32_t group,
                                               std::shared_ptr<OpticsLayout> optics) {
  return std::make_unique<ImageSet>(orbit, group, std::move(optics));
}

std::vector<ResidualComponent> landmark_components() {
  return {{"landmark_x", "px"}, {"landmark_y", "px"}};
}

}  // namespace odcore
}  // namespace cometnav
