#include <map>

#include "cometnav/internal/files.hpp"
#include "cometnav/landmarks/exchange.hpp"

namespace cometnav {

void EncodedModel::write(const std::filesystem::path& folder) const {
  for (const auto& [name, bytes] : files) internal::write_atomically(folder / name, bytes);
}

CameraList::CameraList(std::span<const PlacedFrame> frames) {
  std::map<std::vector<double>, std::size_t> known;
  for (const PlacedFrame& frame : frames) {
    const Camera& camera = frame.camera;
    const Eigen::Matrix2d& matrix = camera.pixel_from_plane;
    std::vector<double> numbers(matrix.data(), matrix.data() + matrix.size());
    numbers.insert(numbers.end(), {1.0 * camera.width, 1.0 * camera.height,
                                   camera.principal_point_px.x(), camera.principal_point_px.y()});
    for (int i = 0; i <= camera.distortion.degree; ++i) {
      for (int j = 0; i + j <= camera.distortion.degree; ++j)
        numbers.insert(numbers.end(), {camera.distortion.x[i][j], camera.distortion.y[i][j]});
    }
    const auto [entry, is_new] = known.emplace(std::move(numbers), cameras.size());
    if (is_new) cameras.push_back(camera);
    of_frame.push_back(entry->second);
  }
}

}  // namespace cometnav
