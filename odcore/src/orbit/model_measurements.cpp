// The measurements, dealt to the arcs, and the parameters of the optics.
#include <algorithm>
#include <unordered_map>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "orbit/model.hpp"

namespace cometnav::inline odcore {
namespace {

const std::vector<std::string> alignment_components{"x", "y", "twist"};

std::vector<Measurement> measurements_in_order(const OrbitModel& model) {
  const OrbitRun& run = model.run;
  std::vector<Measurement> all;
  for (std::uint32_t group = 0; group < run.measurements.size(); ++group) {
    const auto list = [&](const auto& observations, Measurement::Kind kind) {
      for (std::uint32_t index = 0; index < observations.size(); ++index)
        all.push_back({observations[index].time, kind, group, index, group});
    };
    list(run.measurements[group].positions, Measurement::Kind::position);
    list(run.measurements[group].directions, Measurement::Kind::direction);
    list(run.measurements[group].images, Measurement::Kind::image);
  }
  for (std::uint32_t index = 0; model.tracking && index < model.tracking->points.size(); ++index) {
    const TrackedPoint& tracked = model.tracking->points[index];
    all.push_back({tracked.at_target.end, Measurement::Kind::tracking, tracked.group, index,
                   model.tracking->passes[tracked.pass].weighting});
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const Measurement& a, const Measurement& b) { return a.time < b.time; });
  return all;
}

class ImageLayout {
 public:
  explicit ImageLayout(OrbitModel& model) : model_(model) {
    const Eigen::Vector3d sigma_m = Eigen::Vector3d::Constant(model.run.unknowns.landmarks.sigma_m);
    for (const Landmark& landmark : model.run.landmarks) known_[landmark.id] = {landmark, sigma_m};
    if (const std::optional<Apriori>& apriori = model.run.apriori) {
      for (std::size_t k = 0; k < apriori->landmarks.size(); ++k)
        known_[apriori->landmarks[k].id] = {apriori->landmarks[k],
                                            apriori->landmark_sigmas_m.at(k)};
    }
  }

  void add(Measurement& measurement) {
    const ImageObservation& image = model_.image(measurement);
    measurement.camera = camera_of(image);
    for (const LandmarkObservation& seen : image.landmarks)
      measurement.landmarks.push_back(landmark_of(seen.landmark, image));

    const Eigen::Vector3d& sigma_rad = model_.run.unknowns.pointing_sigma_rad;
    if (sigma_rad.isZero(0)) return;
    std::string name = image.name + ".pointing";
    if (model_.parameters.find(name + ".x"))
      name += fmt::format("[{}]", measurement.first_residual);
    measurement.pointing = Quantity({name, "rad", alignment_components}, Eigen::Vector3d::Zero(),
                                    {Role::solved, {sigma_rad.begin(), sigma_rad.end()}},
                                    model_.data, model_.parameters)
                               .constant();
    for (ParameterId id = *measurement.pointing; id < model_.parameters.size(); ++id) {
      model_.parameters[id].about.kind = ParameterEstimate::Kind::image;
      model_.parameters[id].about.time = image.time;
    }
  }

 private:
  std::size_t camera_of(const ImageObservation& image) {
    const auto [entry, is_new] = cameras_.emplace(image.camera, cameras_.size());
    if (is_new) {
      const std::string name = (image.camera.empty() ? "camera" : image.camera) + ".alignment";
      const Unknowns& unknowns = model_.run.unknowns;
      const auto own = unknowns.alignment_of.find(image.camera);
      model_.cameras.push_back(image.camera);
      model_.alignments.emplace_back(
          QuantityName{name, "rad", alignment_components}, Eigen::Vector3d::Zero(),
          own == unknowns.alignment_of.end() ? unknowns.alignment : own->second, model_.data,
          model_.parameters);
    }
    return entry->second;
  }

  Eigen::Index landmark_of(LandmarkId id, const ImageObservation& image) {
    const auto [entry, is_new] = seen_.emplace(id, std::ssize(model_.landmarks));
    if (is_new) {
      const auto known = known_.find(id);
      if (known == known_.end())
        throw InputError(fmt::format("{} shows landmark {}, which is not listed", image.name, id));
      model_.landmarks.push_back(known->second);
    }
    ++model_.landmarks[entry->second].sightings;
    return entry->second;
  }

  OrbitModel& model_;
  std::unordered_map<LandmarkId, ModelLandmark> known_;
  std::unordered_map<LandmarkId, Eigen::Index> seen_;
  std::map<std::string, std::size_t> cameras_;
};

// In the order of view_index.
void add_view_corrections(OrbitModel& model) {
  const Unknowns& unknowns = model.run.unknowns;
  model.view_corrections = model.parameters.size();
  const auto add = [&model](const QuantityName& name, const Estimate& estimate) {
    if (estimate.batches) throw InputError(name.name + " has no batches");
    return Quantity(name, Eigen::VectorXd::Zero(std::ssize(name.components)), estimate, model.data,
                    model.parameters);
  };
  add({"optical_turn", "rad", xyz_components}, unknowns.optical_turn);
  add({"pole_offset", "rad", {"east", "north"}}, unknowns.pole_offset);
  add({"meridian_offset", "rad"}, unknowns.meridian_offset);
  add({"spin_rate_offset", "rad/s"}, unknowns.spin_rate_offset);
  add({"time_offset", "s"}, unknowns.time_offset);
}

}  // namespace

void add_measurements(OrbitModel& model) {
  const Unknowns& unknowns = model.run.unknowns;
  if (unknowns.optical_shift.batches || unknowns.optical_scale.batches)
    throw InputError("the optical frame has no batches");
  model.optical_frame = Quantity({"optical_shift", "m", xyz_components}, Eigen::Vector3d::Zero(),
                                 unknowns.optical_shift, model.data, model.parameters)
                            .constant();
  const Quantity scale({"optical_scale", ""}, Eigen::VectorXd::Ones(1), unknowns.optical_scale,
                       model.data, model.parameters);

  add_view_corrections(model);
  if (model.tracking) model.tracking->add_parameters(model.data, model.parameters);
  ImageLayout images(model);
  bool needs_sun = false;
  auto arc = model.arcs.begin();
  for (Measurement& measurement : measurements_in_order(model)) {
    measurement.first_residual = model.residuals;
    if (measurement.kind == Measurement::Kind::image) images.add(measurement);
    needs_sun |= measurement.kind == Measurement::Kind::direction &&
                 !model.run.measurements[measurement.group].directions[measurement.index].apparent;
    model.residuals += model.components(measurement);
    while (measurement.time > arc->span.end) ++arc;
    arc->measurements.push_back(std::move(measurement));
  }
  for (const auto& [camera, estimate] : unknowns.alignment_of) {
    if (!model.parameters.find(camera + ".alignment.x"))
      throw InputError("an alignment is asked for the camera " + camera + ", which took no image");
  }
  if (!model.landmarks.empty() && !model.dynamics.rotation)
    throw InputError("landmarks need the body's rotation");
  if (needs_sun && !model.dynamics.sun) {
    model.warnings.emplace_back(
        "with no sun the comet's motion is unknown, so directions leave out the light time: up to "
        "20 arcsec at 30 km/s");
  }
}

}  // namespace cometnav::inline odcore
