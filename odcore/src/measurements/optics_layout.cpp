#include "measurements/optics_layout.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

const std::vector<std::string> alignment_components{"x", "y", "twist"};

}  // namespace

OpticsLayout::OpticsLayout(OrbitModel& model) : model_(model) {
  const Eigen::Vector3d sigma_m = Eigen::Vector3d::Constant(model.run.unknowns.landmarks.sigma_m);
  for (const Landmark& landmark : model.run.landmarks) known_[landmark.id] = {landmark, sigma_m};
  if (const std::optional<Apriori>& apriori = model.run.apriori) {
    for (std::size_t k = 0; k < apriori->landmarks.size(); ++k)
      known_[apriori->landmarks[k].id] = {apriori->landmarks[k], apriori->landmark_sigmas_m.at(k)};
  }
}

ImageParameters OpticsLayout::add(const ImageObservation& image, std::size_t serial) {
  ImageParameters added{camera_of(image)};
  for (const LandmarkObservation& seen : image.landmarks)
    added.landmarks.push_back(landmark_of(seen.landmark, image));

  const Eigen::Vector3d& sigma_rad = model_.run.unknowns.pointing_sigma_rad;
  if (sigma_rad.isZero(0)) return added;
  std::string name = image.name + ".pointing";
  if (model_.parameters.find(name + ".x")) name += fmt::format("[{}]", serial);
  added.pointing =
      Quantity({name, "rad", alignment_components}, Eigen::Vector3d::Zero(),
               {Role::solved, {sigma_rad.begin(), sigma_rad.end()}}, model_.data, model_.parameters)
          .constant();
  for (ParameterId id = *added.pointing; id < model_.parameters.size(); ++id) {
    model_.parameters[id].about.kind = ParameterEstimate::Kind::image;
    model_.parameters[id].about.time = image.time;
  }
  return added;
}

std::size_t OpticsLayout::camera_of(const ImageObservation& image) {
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

Eigen::Index OpticsLayout::landmark_of(LandmarkId id, const ImageObservation& image) {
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

}  // namespace odcore
}  // namespace cometnav
