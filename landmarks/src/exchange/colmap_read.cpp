#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/landmarks/exchange.hpp"

#include "exchange/colmap_fields.hpp"

namespace cometnav {
namespace exchange {
namespace {

constexpr std::size_t most_colmap_images = 100'000;
constexpr std::size_t most_colmap_points = 5'000'000;

/// Where a model's files are, and how they end.
struct ColmapPlace {
  std::filesystem::path folder;
  std::string ending;

  std::optional<std::filesystem::path> find(std::string_view stem) const {
    return internal::find_file(folder / (std::string(stem) + ending));
  }

  std::ptrdiff_t files_found() const {
    return std::ranges::count_if(colmap_stems, [&](auto stem) { return find(stem).has_value(); });
  }

  ColmapReader open(std::string_view stem, std::size_t most_records) const {
    const auto file = find(stem);
    if (!file) {
      throw InputError(folder / (std::string(stem) + ending),
                       "is missing; a COLMAP model has cameras, images and points3D");
    }
    return {*file, ending == ".txt", most_records};
  }
};

std::optional<ColmapPlace> find_colmap_model(const std::filesystem::path& path) {
  if (std::error_code unreadable; std::filesystem::is_directory(path, unreadable)) {
    // The mapper leaves its first model in sparse/0, and the undistorter in sparse.
    for (const std::filesystem::path& folder : {path, path / "sparse", path / "sparse/0"}) {
      const ColmapPlace binary{folder, ".bin"};
      const ColmapPlace text{folder, ".txt"};
      // One such name alone is too common to tell a model by.
      if (std::max(binary.files_found(), text.files_found()) < 2) continue;
      return binary.files_found() >= text.files_found() ? binary : text;
    }
    return std::nullopt;
  }
  const std::string name = internal::lower_case(path.filename().string());
  for (const std::string_view stem : colmap_stems) {
    for (const char* ending : {".bin", ".txt"}) {
      const std::string expected = internal::lower_case(stem) + ending;
      const ColmapPlace place{path.parent_path(), ending};
      if ((name == expected || name == expected + ".gz") && place.files_found() >= 2) return place;
    }
  }
  return std::nullopt;
}

Camera read_colmap_camera(ColmapReader& reader) {
  const ColmapLens& lens = reader.lens();
  const auto side = [&](std::string_view what) {
    const std::int64_t pixels = reader.whole(8, what);
    if (pixels < 1 || pixels > largest_frame_side_px)
      reader.reject(fmt::format("{} is {}, expected 1 to {}", what, pixels, largest_frame_side_px));
    return static_cast<int>(pixels);
  };
  Camera camera{.width = side("WIDTH"), .height = side("HEIGHT")};
  const double fx = reader.real("the focal length");
  const double fy = lens.focal_lengths == 2 ? reader.real("the second focal length") : fx;
  if (fx < 1 || std::abs(fy) < 1)
    reader.reject(fmt::format("the focal lengths are {} and {} px, expected at least 1", fx, fy));
  camera.pixel_from_plane.diagonal() << fx, fy;
  for (double& along : camera.principal_point_px)
    along = reader.real("the principal point") - colmap_first_pixel;
  for (std::size_t k = 0; k < lens.terms; ++k)
    add_lens_term(camera.distortion, colmap_terms[k], reader.real("a distortion coefficient"));
  for (std::size_t k = 0; k < lens.divisor_terms; ++k) {
    if (reader.real("a distortion coefficient") != 0)
      reader.reject("FULL_OPENCV is read only with k4, k5 and k6 at zero; use the model OPENCV");
  }
  return camera;
}

class ColmapImport {
 public:
  ColmapImport(ColmapPlace place, double metres_per_unit)
      : place_(std::move(place)), metres_per_unit_(metres_per_unit) {}

  ImportedModel read() {
    read_cameras();
    read_images();
    read_points();
    warn_of_what_is_left();
    return std::move(model_);
  }

 private:
  struct Feature {
    Eigen::Vector2d pixel;
    std::int64_t point = -1;
    bool is_taken = false;
  };
  struct Picture {
    std::size_t frame = 0;
    std::vector<Feature> features;
  };

  Eigen::Vector3d read_vector_m(ColmapReader& reader, std::string_view what) const {
    Eigen::Vector3d vector_m;
    for (double& along_m : vector_m) along_m = metres_per_unit_ * reader.real(what);
    return vector_m;
  }

  void read_cameras() {
    ColmapReader reader = place_.open("cameras", most_colmap_images);
    while (reader.next_record()) {
      const std::int64_t id = reader.whole(4, "CAMERA_ID");
      if (!cameras_.emplace(id, read_colmap_camera(reader)).second)
        reader.reject(fmt::format("a second camera has the id {}", id));
    }
  }

  PlacedFrame read_frame(ColmapReader& reader) const {
    const Eigen::Quaterniond turn{reader.real("QW"), reader.real("QX"), reader.real("QY"),
                                  reader.real("QZ")};
    if (std::abs(turn.norm() - 1) > 1e-3)
      reader.reject(fmt::format("the quaternion's norm is {:.4g}, expected 1", turn.norm()));
    Pose pose{turn.normalized().matrix()};
    pose.position_m = -pose.camera_from_body.transpose() * read_vector_m(reader, "the translation");
    const std::int64_t camera_id = reader.whole(4, "CAMERA_ID");
    const auto camera = cameras_.find(camera_id);
    if (camera == cameras_.end())
      reader.reject(fmt::format("the model has no camera {}", camera_id));
    return {.name = reader.name(), .camera = camera->second, .pose = pose};
  }

  void read_images() {
    ColmapReader reader = place_.open("images", most_colmap_images);
    std::map<std::string, std::pair<std::int64_t, PlacedFrame>> by_name;
    while (reader.next_record()) {
      const std::int64_t id = reader.whole(4, "IMAGE_ID");
      const auto [entry, is_new] = pictures_.try_emplace(id);
      if (!is_new) reader.reject(fmt::format("a second image has the id {}", id));
      const PlacedFrame frame = read_frame(reader);
      if (!by_name.try_emplace(frame.name, id, frame).second)
        reader.reject("a second image is named " + internal::quoted_excerpt(frame.name));
      std::vector<Feature>& features = entry->second.features;
      features.resize(reader.list_length(24, 3, "POINTS2D"));
      for (Feature& feature : features) {
        for (double& along : feature.pixel) along = reader.real("a pixel") - colmap_first_pixel;
        feature.point = reader.whole(8, "POINT3D_ID");
      }
    }
    for (auto& [name, image] : by_name) {
      pictures_[image.first].frame = model_.reconstruction.frames.size();
      model_.reconstruction.frames.push_back(std::move(image.second));
    }
  }

  TieObservation read_track_element(ColmapReader& reader, LandmarkId id) {
    const std::int64_t image = reader.whole(4, "IMAGE_ID");
    const std::int64_t index = reader.whole(4, "POINT2D_IDX");
    const auto picture = pictures_.find(image);
    if (picture == pictures_.end()) reader.reject(fmt::format("the model has no image {}", image));
    std::vector<Feature>& features = picture->second.features;
    if (index < 0 || index >= std::ssize(features) || features[index].point != id ||
        std::exchange(features[index].is_taken, true)) {
      reader.reject(
          fmt::format("the track of point {} has feature {} of image {}, which the file of "
                      "images does not give to it, or has it twice",
                      id, index, image));
    }
    return {picture->second.frame, features[index].pixel};
  }

  void read_points() {
    ColmapReader reader = place_.open("points3D", most_colmap_points);
    std::map<LandmarkId, TiePoint> by_id;
    while (reader.next_record()) {
      const LandmarkId id = reader.whole(8, "POINT3D_ID");
      const auto [entry, is_new] = by_id.try_emplace(id);
      if (!is_new || id < 0) reader.reject(fmt::format("the id {} is negative or repeated", id));
      TiePoint& point = entry->second;
      point.id = id;
      point.position_m = read_vector_m(reader, "the position");
      for (const char* colour : {"R", "G", "B"}) reader.whole(1, colour);
      reader.skip(8, "ERROR");
      std::multimap<std::size_t, TieObservation> by_frame;
      const std::size_t length = reader.list_length(8, 2, "TRACK");
      for (std::size_t k = 0; k < length; ++k) {
        const TieObservation observation = read_track_element(reader, id);
        by_frame.emplace(observation.frame, observation);
      }
      for (const auto& [frame, observation] : by_frame) point.observations.push_back(observation);
    }
    for (auto& [id, point] : by_id) model_.reconstruction.points.push_back(std::move(point));
  }

  void warn_of_what_is_left() {
    std::size_t unmatched = 0;
    std::size_t orphans = 0;
    for (const auto& [id, picture] : pictures_) {
      for (const Feature& feature : picture.features) {
        if (!feature.is_taken) ++(feature.point < 0 ? unmatched : orphans);
      }
    }
    const auto warn = [&](std::string_view stem, const std::string& cause) {
      model_.warnings.push_back(
          fmt::format("{}: {}", place_.find(stem).value_or("").string(), cause));
    };
    if (unmatched > 0)
      warn("images", fmt::format("features with no point are ignored: {}", unmatched));
    if (orphans > 0) {
      warn("points3D", fmt::format("may be cut short; features whose point is missing or does not "
                                   "list them are ignored: {}",
                                   orphans));
    }
    if (place_.find("rigs")) warn("rigs", "rigs are ignored, since each image has its own pose");
  }

  ColmapPlace place_;
  double metres_per_unit_;
  std::map<std::int64_t, Camera> cameras_;
  std::map<std::int64_t, Picture> pictures_;
  ImportedModel model_;
};

}  // namespace
}  // namespace exchange

bool is_colmap_model(const std::filesystem::path& path) {
  return exchange::find_colmap_model(path).has_value();
}

ImportedModel read_colmap(const std::filesystem::path& path, double metres_per_unit) {
  if (!(metres_per_unit > 0 && std::isfinite(metres_per_unit)))
    throw InputError(path,
                     fmt::format("its unit is given as {} m, expected a length", metres_per_unit));
  const auto place = exchange::find_colmap_model(path);
  if (!place) {
    throw InputError(path,
                     "is not a COLMAP model: expected a folder with cameras, images and "
                     "points3D, as .bin or .txt");
  }
  ImportedModel model = exchange::ColmapImport(*place, metres_per_unit).read();
  if (place->ending == ".bin" && exchange::ColmapPlace{place->folder, ".txt"}.files_found() == 3)
    model.warnings.push_back(path.string() + ": the text model beside the binary one is ignored");
  if (std::error_code absent;
      place->folder == path / "sparse/0" && std::filesystem::exists(path / "sparse/1", absent))
    model.warnings.push_back(path.string() + ": the models after sparse/0 are ignored");
  return model;
}

}  // namespace cometnav
