// A maplet is a small map of height and albedo around a landmark, which can be shaded for any Sun
// and camera. Heights stand at the corners of a square grid, and albedos in its cells: corner
// (i, j) of a maplet of n by n cells is the point
//
//   origin + maplet_from_body^T ((i - n/2) cell, (j - n/2) cell, heights(i, j)).
//
// docs/reference/maplets.md has the method, and docs/reference/maplet_files.md the files.
#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

/// Maplets are numbered from here up, clear of the landmarks of any mesh.
inline constexpr LandmarkId first_maplet_id = 10'000'000;

/// Where one frame shows a maplet's landmark.
struct MapletSighting {
  std::size_t frame = 0;  ///< Among MapletDatabase::frames.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  double correlation = 0;
  bool shaped = false;  ///< The frame is one of those that made the heights and albedos.
};

struct Maplet {
  LandmarkId id = 0;
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();  ///< The landmark, in the body frame.
  Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d maplet_from_body = Eigen::Matrix3d::Identity();  ///< Its third row points up.
  double cell_m = 0;
  Image<float> heights_m;  ///< n + 1 on each side; n is even.
  Image<float> albedo;     ///< n on each side, near 1 on average; 0 where the terrain is unknown.

  double correlation = 0;  ///< With the frames that made it: the median.
  double residual_px = 0;  ///< Of its sightings under the adjusted poses, rms.
  int misses = 0;          ///< Frames that should have shown it since the last one that did.
  bool changed = false;    ///< Later frames no longer show it, so it is not tracked.
  std::vector<MapletSighting> sightings;

  int cells() const { return albedo.width(); }
  double width_m() const { return cells() * cell_m; }
};

struct MapletFrame {
  std::string name;
  Epoch time;
  View view;  ///< With the adjusted pose.
  /// What was known of the pose without the maplets.
  Pose first_pose;
  PoseCovariance first_covariance = PoseCovariance::Identity();
  double gamma = 1;  ///< The tone curve that was undone.
};

struct MapletDatabase {
  std::string body;  ///< Its name.
  std::vector<MapletFrame> frames;
  std::vector<Maplet> maplets;           ///< By id.
  LandmarkId next_id = first_maplet_id;  ///< An id is never given out twice.
  /// The shape that the build started from, moved onto the maplets.
  Mesh surface;
  /// The shape that it started from, which holds the body frame in place.
  Mesh datum;

  /// How far an unfinished build has come.
  struct Progress {
    int rounds_left = 0;  ///< Zero in a finished database.
    std::size_t first_new_frame = 0;
    LandmarkId first_new_id = first_maplet_id;
    double cell_m = 0;  ///< Of the finest maplets, when they come.
  } progress;

  /// The error in height that wide areas share, from the datum. Zero if it was never stated.
  double shape_sigma_m = 0;
};

/// One FITS file, written atomically. Throw InputError.
void write_maplets(const std::filesystem::path& file, const MapletDatabase& database);
MapletDatabase read_maplets(const std::filesystem::path& file);
bool is_maplet_file(const std::filesystem::path& file);

/// A MAP file of Gaskell's stereophotoclinometry (SPC). Throw InputError.
void write_spc_map(const std::filesystem::path& file, const Maplet& maplet);
Maplet read_spc_map(const std::filesystem::path& file);

struct ThinningOptions {
  double spacing_m = 100;
  int least_sightings = 11;
};

/// Keeps the most often seen maplets that are far enough apart (Godard et al. 2017, section 4.1.1).
/// Returns how many went.
std::size_t thin_maplets(MapletDatabase& database, const ThinningOptions& options = {});

/// Divides the faces of `shape` until its edges are about `edge_m` long, or one more division would
/// exceed `most_faces`, and moves each vertex onto the maplets that cover it.
Mesh refine_mesh(const Mesh& shape, std::span<const Maplet> maplets, double edge_m,
                 std::size_t most_faces = 3'000'000);

/// A frame as it lies on a maplet's cells, and the maplet under that frame's light, in the frame's
/// units. The first is NaN outside the frame, the second wherever the two are not compared.
struct MapletPictures {
  Image<float> rectified;
  Image<float> shaded;
};
MapletPictures picture_maplet(const Maplet& maplet, const Frame& frame, const View& view);
/// The same for one of a database's own frames, with its tone curve undone.
MapletPictures picture_maplet(const Maplet& maplet, Frame frame, const MapletFrame& placed);

}  // namespace cometnav
