#include "orbit/sightings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cometnav/internal/rotation.hpp"

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

constexpr double half_field_px = 512;
constexpr double least_view_cosine = 0.3;
constexpr double least_sun_cosine = 0.15;

struct EllipsoidalLobe {
  Eigen::Vector3d centre_m;
  Eigen::Vector3d radii_m;

  // In units that make it a unit sphere.
  Eigen::Vector3d reduced(const Eigen::Vector3d& point_m) const {
    return (point_m - centre_m).cwiseQuotient(radii_m);
  }
  bool blocks(const Eigen::Vector3d& point_m, const Eigen::Vector3d& direction) const {
    const Eigen::Vector3d from = reduced(point_m);
    const Eigen::Vector3d along = direction.cwiseQuotient(radii_m).normalized();
    return from.dot(along) < 0 && from.cross(along).squaredNorm() < 1;
  }
};

struct SurfaceMark {
  Eigen::Vector3d position_m;
  Eigen::Vector3d normal;
  EllipsoidalLobe other_lobe;

  bool faces(const Eigen::Vector3d& direction, double least_cosine) const {
    return normal.dot(direction) > least_cosine && !other_lobe.blocks(position_m, direction);
  }
};

std::vector<SurfaceMark> surface_marks(int count, Random& random) {
  const std::array<EllipsoidalLobe, 2> lobes{
      {{{-450, 0, 0}, {1500, 1750, 1150}}, {{1450, 0, 0}, {1050, 1150, 900}}}};
  std::vector<SurfaceMark> marks;
  while (std::ssize(marks) < count) {
    const int which = random.uniform() < 2.0 / 3 ? 0 : 1;
    const EllipsoidalLobe& lobe = lobes[which];
    const Eigen::Vector3d unit = random.normal_vector().normalized();
    const SurfaceMark mark{lobe.centre_m + unit.cwiseProduct(lobe.radii_m),
                           unit.cwiseQuotient(lobe.radii_m).normalized(), lobes[1 - which]};
    const bool in_the_neck = mark.other_lobe.reduced(mark.position_m).norm() < 1.15;
    const bool polar = mark.normal.head<2>().norm() < 2 * least_sun_cosine;
    if (!in_the_neck && !polar) marks.push_back(mark);
  }
  return marks;
}

class StudyCameras {
 public:
  StudyCameras(const OrbitStudyOptions& options, const TrueFlight& flight)
      : flight_(flight),
        random_(derive_seed(options.seed, 3)),
        marks_(surface_marks(options.landmarks, random_)),
        times_seen_(marks_.size(), 0) {
    for (Eigen::Vector3d& turn : alignments_rad_) {
      turn = study_errors::alignment_rad * random_.normal_vector();
    }
  }

  const std::vector<SurfaceMark>& marks() const { return marks_; }

  // Aims at the least seen of the landmarks in view, and measures the least seen in the field.
  ImageObservation shoot(int number, const Epoch& time, std::size_t most) {
    const Eigen::Matrix3d body_from_j2000 = flight_.rotation->body_from_j2000(time);
    const Eigen::Vector3d eye_m = body_from_j2000 * flight_.spacecraft->at(time).position_m;
    const Eigen::Vector3d to_sun = body_from_j2000 * flight_.sun_m(time).normalized();
    const std::vector<std::size_t> candidates = in_view(eye_m, to_sun);

    const Eigen::Vector3d aim_m =
        candidates.empty() ? Eigen::Vector3d::Zero() : marks_[candidates[0]].position_m;
    Eigen::Matrix3d camera_from_body;
    camera_from_body.row(2) = (0.85 * aim_m - eye_m).normalized();
    camera_from_body.row(1) = camera_from_body.row(2).cross(to_sun).normalized();
    camera_from_body.row(0) = camera_from_body.row(1).cross(camera_from_body.row(2));
    ImageObservation image{.name = "image" + std::to_string(number),
                           .camera = number % 2 == 0 ? "CAM1" : "CAM2",
                           .time = time,
                           .camera_from_j2000 = camera_from_body * body_from_j2000,
                           .pixel_rad = study_errors::pixel_rad};

    const Eigen::Vector3d unknown_turn_rad =
        alignments_rad_[number % 2] + study_errors::pointing_rad * random_.normal_vector();
    camera_from_body = internal::rotation_by(unknown_turn_rad) * camera_from_body;
    const Eigen::Vector2d shared = study_errors::shared_rad * random_.normal_vector().head<2>();
    for (const std::size_t k : candidates) {
      if (image.landmarks.size() == most) break;
      const Eigen::Vector3d ray_m = camera_from_body * (marks_[k].position_m - eye_m);
      const Eigen::Vector2d plane = ray_m.head<2>() / ray_m.z();
      if (plane.lpNorm<Eigen::Infinity>() > half_field_px * image.pixel_rad) continue;
      image.landmarks.push_back(measured(time, k, plane + shared));
      ++times_seen_[k];
    }
    return image;
  }

 private:
  // Those that are lit and face the eye, the least seen first.
  std::vector<std::size_t> in_view(const Eigen::Vector3d& eye_m, const Eigen::Vector3d& to_sun) {
    std::vector<std::pair<double, std::size_t>> ranked;
    for (std::size_t k = 0; k < marks_.size(); ++k) {
      if (marks_[k].faces(to_sun, least_sun_cosine) &&
          marks_[k].faces((eye_m - marks_[k].position_m).normalized(), least_view_cosine)) {
        ranked.emplace_back((times_seen_[k] + 1) * random_.uniform(1, 2), k);
      }
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<std::size_t> marks(ranked.size());
    std::ranges::transform(ranked, marks.begin(), [](const auto& entry) { return entry.second; });
    return marks;
  }

  LandmarkObservation measured(const Epoch& time, std::size_t mark, Eigen::Vector2d plane) {
    using namespace study_errors;
    plane += landmark_rad * random_.normal_vector().head<2>();
    const Eigen::Matrix2d covariance = landmark_rad * landmark_rad * Eigen::Matrix2d::Identity();
    return {.time = time,
            .landmark = static_cast<LandmarkId>(mark),
            .pixel = plane.array() / pixel_rad + half_field_px - 0.5,
            .covariance_px2 = covariance / (pixel_rad * pixel_rad),
            .plane = plane,
            .plane_covariance = covariance};
  }

  const TrueFlight& flight_;
  Random random_;
  std::vector<SurfaceMark> marks_;
  std::vector<int> times_seen_;
  std::array<Eigen::Vector3d, 2> alignments_rad_;
};

}  // namespace

Sightings sight_landmarks(const OrbitStudyOptions& options, const TrueFlight& flight) {
  StudyCameras cameras(options, flight);
  Sightings sightings;
  for (const SurfaceMark& mark : cameras.marks()) {
    sightings.true_landmarks.push_back({std::ssize(sightings.true_landmarks), mark.position_m});
  }
  // An image that falls short leaves its share to the next ones.
  std::int64_t made = 0;
  for (int k = 0; k < options.images; ++k) {
    const Epoch time = flight.start + options.days * day_s * k / (options.images - 1);
    const std::int64_t due = std::int64_t{options.sightings} * (k + 1) / options.images;
    ImageObservation image = cameras.shoot(k, time, due - made);
    made += std::ssize(image.landmarks);
    sightings.images.push_back(std::move(image));
  }
  return sightings;
}

}  // namespace datasets
}  // namespace cometnav
