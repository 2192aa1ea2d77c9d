// The parameters behind a run's images: its cameras' alignments, each image's own pointing, and
// the landmarks that are seen. Each is added to the model when an image first needs it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

struct ImageParameters {
  std::size_t camera = 0;
  std::optional<ParameterId> pointing;
  std::vector<Eigen::Index> landmarks;  ///< For each sighting, among OrbitModel::landmarks.
};

class OpticsLayout {
 public:
  explicit OpticsLayout(OrbitModel& model);

  /// `serial` tells apart the pointing of images that have one name. Throws InputError.
  ImageParameters add(const ImageObservation& image, std::size_t serial);

 private:
  std::size_t camera_of(const ImageObservation& image);
  Eigen::Index landmark_of(LandmarkId id, const ImageObservation& image);

  OrbitModel& model_;
  std::unordered_map<LandmarkId, ModelLandmark> known_;
  std::unordered_map<LandmarkId, Eigen::Index> seen_;
  std::map<std::string, std::size_t> cameras_;
};

}  // namespace odcore
}  // namespace cometnav
