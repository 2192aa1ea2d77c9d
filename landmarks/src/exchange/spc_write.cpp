#include <algorithm>
#include <cmath>
#include <set>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/landmarks/exchange.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "exchange/lens_terms.hpp"
#include "exchange/spc_text.hpp"

namespace cometnav {
namespace exchange {
namespace {

/// SPC finds a label by its column.
std::string spc_line(std::string_view values, std::string_view label = {}) {
  return fmt::format("{:<63}{:<17}\n", values, label);
}

std::string spc_reals(std::initializer_list<double> values, int width = 20, int decimals = 10) {
  std::string text;
  for (const double value : values) text += fmt::format("{:{}.{}E}", value + 0.0, width, decimals);
  std::ranges::replace(text, 'E', 'D');
  return text;
}

std::string spc_vector_line(const Eigen::Vector3d& vector, std::string_view label) {
  return spc_line(spc_reals({vector.x(), vector.y(), vector.z()}), label);
}

std::string spc_axes_lines(const Eigen::Matrix3d& axes, const std::string& letter) {
  std::string text;
  for (int k = 0; k < 3; ++k) text += spc_vector_line(axes.row(k), letter + "XYZ"[k]);
  return text;
}

std::string spc_sighting_line(std::string_view name, int width, const Eigen::Vector2d& pixel) {
  return spc_line(fmt::format("{:<{}} {:9.3f} {:9.3f}", name, width, pixel.x() + spc_first_pixel,
                              pixel.y() + spc_first_pixel));
}

std::string spc_time(const Epoch& time) {
  constexpr std::string_view months = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
  const std::string iso = time.iso(TimeScale::utc);
  const std::size_t month = internal::parse_integer(iso.substr(5, 2)).value_or(1) - 1;
  return fmt::format("{} {} {} {}", iso.substr(0, 4), months.substr(3 * month, 3), iso.substr(8, 2),
                     iso.substr(11));
}

/// SPC's lists end at the first name that starts with END.
bool is_spc_name(const std::string& name, std::size_t shortest, std::size_t longest) {
  const auto is_plain = [](char c) {
    return internal::is_letter(c) || internal::is_digit(c) || c == '_';
  };
  return name.size() >= shortest && name.size() <= longest && std::ranges::all_of(name, is_plain) &&
         !internal::lower_case(name).starts_with("end");
}

/// Without an axis of its own, a point gets a level grid of SPC's usual size.
TiePatch level_patch(const Reconstruction& network, const TiePoint& point) {
  const Eigen::Vector3d up =
      point.position_m.isZero(0) ? Eigen::Vector3d::UnitZ() : point.position_m.normalized();
  const Eigen::Vector3d across = up.unitOrthogonal();
  TiePatch patch{.cell_m = 1, .cells = 98};
  patch.maplet_from_body << across.transpose(), up.cross(across).transpose(), up.transpose();
  if (point.observations.empty()) return patch;
  const PlacedFrame& frame = network.frames[point.observations.front().frame];
  patch.cell_m = frame.camera.pixel_angle_rad() * (point.position_m - frame.pose.position_m).norm();
  return patch;
}

class SpcExport {
 public:
  explicit SpcExport(const Reconstruction& network)
      : network_(network), landmark_lines_(network.frames.size()) {}

  EncodedModel encode() {
    name_pictures();
    encode_landmarks();
    for (std::size_t k = 0; k < network_.frames.size(); ++k)
      model_.files.emplace_back("SUMFILES/" + picture_names_[k] + ".SUM", sum_text(k));
    warn_of_camera_error(model_, "a SUM file has only one radial term and two of tilt");
    const auto warn = [&](std::ptrdiff_t count, std::string_view what) {
      if (count > 0) model_.warnings.push_back(fmt::format("{}: {}", what, count));
    };
    warn(std::ranges::count_if(network_.frames,
                               [](const PlacedFrame& one) { return !one.covariance; }),
         "SUM files have zero for SIGMA_VSO and SIGMA_PTG, since the pose's covariance is not "
         "known");
    warn(std::ranges::count_if(network_.points, [](const TiePoint& one) { return !one.patch; }),
         "LMK files have a level grid and the flag F, since the point has no maplet");
    return std::move(model_);
  }

 private:
  /// A name that is too long gives way to a letter and the digits of the time, to the second.
  void name_pictures() {
    std::set<std::string> taken;
    std::string list;
    std::string table = "# cometnav picture names version 1\nname,frame\n";
    for (const PlacedFrame& frame : network_.frames) {
      if (!frame.time || !frame.towards_sun) {
        throw InputError(fmt::format(
            "a SUM file needs the time and the direction of the Sun, which the frame {} lacks",
            internal::quoted_excerpt(frame.name)));
      }
      const std::string iso = frame.time->iso(TimeScale::utc);
      const std::size_t month = internal::parse_integer(iso.substr(5, 2)).value_or(1) - 1;
      std::string stamp = iso.substr(2, 2) + "123456789ABC"[month] + iso.substr(8, 11);
      std::erase_if(stamp, [](char c) { return c == 'T' || c == ':'; });
      std::string name = is_spc_name(frame.name, 1, 12) ? frame.name : "P" + stamp;
      for (std::size_t serial = 1; !taken.insert(internal::lower_case(name)).second; ++serial)
        name = fmt::format("Q{:011}", picture_names_.size() + serial);
      list += fmt::format(" {}\n", name);
      table += fmt::format("{},{}\n", name, internal::csv_cell(frame.name));
      picture_names_.push_back(name);
    }
    model_.files.emplace_back("PICTLIST.TXT", list + "END\n");
    model_.files.emplace_back(spc_picture_table, table);
  }

  void encode_landmarks() {
    std::set<std::string> taken;
    std::string list;
    std::string table = "# cometnav landmark names version 1\nname,id\n";
    for (const TiePoint& point : network_.points) {
      const std::string name =
          is_spc_name(point.name, 6, 6) ? point.name : spc_landmark_name(point.id);
      if (!taken.insert(name).second)
        throw InputError(fmt::format("two landmarks would both be named {} in SPC", name));
      model_.files.emplace_back("LMKFILES/" + name + ".LMK", lmk_text(point, name));
      for (const TieObservation& seen : point.observations)
        landmark_lines_[seen.frame] += spc_sighting_line(name, 6, seen.pixel);
      list += fmt::format("{}\n", name);
      table += fmt::format("{},{}\n", name, point.id);
    }
    model_.files.emplace_back("LMRKLIST.TXT", list + "END\n");
    model_.files.emplace_back(spc_landmark_table, table);
  }

  std::string lmk_text(const TiePoint& point, const std::string& name) const {
    const TiePatch patch = point.patch ? *point.patch : level_patch(network_, point);
    const double scale_km = patch.cell_m / spc_unit_m;
    std::string text = spc_line(name + (point.patch ? "   T" : "   F"), "NAME, HFLAG");
    text += spc_line(fmt::format("{:8} {:11.7f}", patch.cells / 2, scale_km), "SIZE, SCALE(KM)");
    text += spc_line(fmt::format("{0:10}{0:10}{0:10}{0:10}", -1), "HORIZON");
    text += spc_line(spc_reals({scale_km / 2, 0}), "SIGKM, RMSLMK");
    text += spc_vector_line(point.position_m / spc_unit_m, "VLM");
    text += spc_axes_lines(patch.maplet_from_body, "U");
    text += spc_vector_line(point.covariance_m2.diagonal().cwiseSqrt() / spc_unit_m, "SIGMA_LMK");
    text += spc_line("PICTURES");
    for (const TieObservation& seen : point.observations)
      text += spc_sighting_line(picture_names_[seen.frame], 12, seen.pixel);
    return text + spc_line("MAP OVERLAPS") + spc_line("LIMB FITS") + spc_line("END FILE");
  }

  struct OpticsLines {
    std::string centre;
    std::string lens;
  };

  /// A camera does not know the size of its pixels, and only the product of MMFL and K matters.
  OpticsLines optics_lines(const Camera& camera) {
    constexpr double pixels_per_mm = 50;
    Camera written = without_affine_terms(camera);
    const Distortion distortion = std::exchange(written.distortion, {});
    const auto keep = [&](LensTerm term) {
      const double coefficient = lens_coefficient(distortion, term);
      add_lens_term(written.distortion, term, coefficient);
      return coefficient;
    };
    const double focal_mm = written.pixel_from_plane.col(0).norm() / pixels_per_mm;
    const Eigen::Matrix2d k = written.pixel_from_plane / focal_mm;
    const Eigen::Vector2d centre = written.principal_point_px.array() + spc_first_pixel;
    OpticsLines lines{spc_vector_line({focal_mm, centre.x(), centre.y()}, "MMFL, CTR")};
    std::string matrix;
    for (const double value : {k(0, 0), k(0, 1), 0.0, k(1, 0), k(1, 1), 0.0})
      matrix += fmt::format(" {:9.5f}", value + 0.0);
    lines.lens = spc_line(matrix, "K-MATRIX");
    lines.lens +=
        spc_line(spc_reals({0, keep(LensTerm::k1) / (focal_mm * focal_mm),
                            keep(LensTerm::tilt_y) / focal_mm, keep(LensTerm::tilt_x) / focal_mm},
                           15, 7),
                 "DISTORTION");
    model_.camera_error_px =
        std::max(model_.camera_error_px, largest_difference_px(camera, written));
    return lines;
  }

  std::string sum_text(std::size_t index) {
    const PlacedFrame& frame = network_.frames[index];
    const OpticsLines optics = optics_lines(frame.camera);
    const Eigen::Matrix<double, 6, 1> sigmas =
        frame.covariance.value_or(PoseCovariance::Zero()).diagonal().cwiseSqrt();
    std::string text =
        spc_line(picture_names_[index]) + spc_line(spc_time(frame.time.value_or(Epoch())));
    text +=
        spc_line(fmt::format("{:6}{:6}{:6}{:6}", frame.camera.width, frame.camera.height, 0, 65535),
                 "NPX, NLN, THRSH");
    text += optics.centre;
    text += spc_vector_line(-frame.pose.position_m / spc_unit_m, "SCOBJ");
    text += spc_axes_lines(frame.pose.camera_from_body, "C");
    text += spc_vector_line(frame.towards_sun.value_or(Eigen::Vector3d::Zero()), "SZ");
    text += optics.lens;
    text += spc_vector_line(sigmas.head<3>() / spc_unit_m, "SIGMA_VSO");
    text += spc_vector_line(sigmas.tail<3>(), "SIGMA_PTG");
    return text + spc_line("LANDMARKS") + landmark_lines_[index] + spc_line("LIMB FITS") +
           spc_line("END FILE");
  }

  const Reconstruction& network_;
  std::vector<std::string> picture_names_;
  std::vector<std::string> landmark_lines_;  // by frame
  EncodedModel model_;
};

}  // namespace
}  // namespace exchange

std::string spc_landmark_name(LandmarkId id) {
  const LandmarkId number = id >= first_maplet_id ? id - first_maplet_id : id;
  if (number < 0 || number >= 2'600'000)
    throw InputError(fmt::format("maplet {} is beyond the name Z99999", id));
  return fmt::format("{:c}{:05}", static_cast<char>('A' + number / 100'000), number % 100'000);
}

EncodedModel encode_spc(const Reconstruction& reconstruction) {
  return exchange::SpcExport(reconstruction).encode();
}

}  // namespace cometnav
