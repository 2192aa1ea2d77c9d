// A WCS runs from pixels to the sky and knows no aberration, so it is fitted to the view on a grid.
#include "cometnav/imaging/wcs_file.hpp"

#include <vector>

#include <Eigen/LU>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/odcore/srif.hpp"

#include "formats/fits_cards.hpp"

namespace cometnav {
namespace {

/// A polynomial in two variables to two values, with no constant.
struct PlaneMap {
  struct Term {
    int i, j;
    Eigen::Vector2d coefficients;
  };
  int order = 0;
  std::vector<Term> terms;  // x and y come first
  double largest_miss = 0;
};

PlaneMap fit_plane_map(const Eigen::MatrixX2d& from, const Eigen::MatrixX2d& to, int order) {
  PlaneMap map{order};
  for (int degree = 1; degree <= order; ++degree) {
    for (int j = 0; j <= degree; ++j) map.terms.push_back({degree - j, j, Eigen::Vector2d::Zero()});
  }
  const Eigen::Index count = std::ssize(map.terms);
  Eigen::MatrixXd powers(from.rows(), count);
  for (Eigen::Index k = 0; k < count; ++k) {
    powers.col(k) =
        from.col(0).array().pow(map.terms[k].i) * from.col(1).array().pow(map.terms[k].j);
  }
  for (int axis = 0; axis < 2; ++axis) {
    Srif filter(count);
    filter.add(powers, to.col(axis));
    Eigen::VectorXd solution(count);
    if (!filter.solve(solution)) return {.largest_miss = INFINITY};
    for (Eigen::Index k = 0; k < count; ++k) map.terms[k].coefficients[axis] = solution[k];
    map.largest_miss = std::max(
        map.largest_miss, (powers.lazyProduct(solution) - to.col(axis)).cwiseAbs().maxCoeff());
  }
  return map;
}

PlaneMap simplest_plane_map(const Eigen::MatrixX2d& from, const Eigen::MatrixX2d& to,
                            double tolerance) {
  PlaneMap map = fit_plane_map(from, to, 1);
  for (int order = 2; order <= 7 && map.largest_miss > tolerance; ++order) {
    PlaneMap finer = fit_plane_map(from, to, order);
    if (finer.largest_miss < map.largest_miss) map = std::move(finer);
  }
  return map;
}

using imaging::FitsCards;

// SIP's polynomials are what `matrix` times the map adds to the identity.
void add_sip_cards(const char* suffix, const PlaneMap& map, const Eigen::Matrix2d& matrix,
                   std::size_t first_term, FitsCards& cards) {
  for (int axis = 0; axis < 2; ++axis) {
    cards.add(fmt::format("{}{}_ORDER", "AB"[axis], suffix), std::to_string(map.order));
    for (std::size_t k = first_term; k < map.terms.size(); ++k) {
      const auto& [i, j, coefficients] = map.terms[k];
      cards.add_real(fmt::format("{}{}_{}_{}", "AB"[axis], suffix, i, j),
                     (matrix * coefficients)[axis] - (static_cast<int>(k) == axis ? 1 : 0));
    }
  }
}

void add_wcs_frame(const SkyView& view, const DirectionObservation& centre, bool has_sip,
                   FitsCards& cards) {
  cards.add("WCSAXES", "2");
  cards.add_text("RADESYS", "ICRS");
  cards.add_text("CTYPE1", has_sip ? "RA---TAN-SIP" : "RA---TAN");
  cards.add_text("CTYPE2", has_sip ? "DEC--TAN-SIP" : "DEC--TAN");
  cards.add_text("CUNIT1", "deg");
  cards.add_text("CUNIT2", "deg");
  cards.add_real("CRVAL1", degrees(centre.ra_rad));
  cards.add_real("CRVAL2", degrees(centre.dec_rad));
  cards.add_real("CRPIX1", view.camera.principal_point_px.x() + 1);
  cards.add_real("CRPIX2", view.camera.principal_point_px.y() + 1);
  cards.add_real("LONPOLE", 180);
}

}  // namespace

std::optional<double> imaging::add_wcs(const SkyView& view, FitsCards& cards) {
  constexpr int grid = 15;
  constexpr double tolerance_px = 0.002;
  const Camera& camera = view.camera;
  const DirectionObservation centre =
      view.direction_at({}, camera.principal_point_px, Eigen::Matrix2d::Zero());
  // At a clock angle of zero, +x is west and +y south.
  const Eigen::Matrix3d tangent_from_j2000 = camera_from_j2000({centre.ra_rad, centre.dec_rad, 0});
  Eigen::MatrixX2d offsets(grid * grid, 2);
  Eigen::MatrixX2d east_north_deg(grid * grid, 2);
  for (int k = 0; k < grid * grid; ++k) {
    const int row = k / grid;
    const Eigen::Vector2d pixel((k % grid) * camera.width / (grid - 1.0) - 0.5,
                                row * camera.height / (grid - 1.0) - 0.5);
    const Eigen::Vector3d seen = tangent_from_j2000 * view.astrometric_direction(pixel);
    offsets.row(k) = pixel - camera.principal_point_px;
    east_north_deg.row(k) = -degrees(1) * seen.head<2>() / seen.z();
  }
  const double pixel_deg = degrees(camera.pixel_angle_rad());
  const PlaneMap forward = simplest_plane_map(offsets, east_north_deg, tolerance_px * pixel_deg);
  if (!std::isfinite(forward.largest_miss)) return std::nullopt;
  Eigen::Matrix2d cd;
  cd << forward.terms[0].coefficients, forward.terms[1].coefficients;

  add_wcs_frame(view, centre, forward.order > 1, cards);
  for (int k = 0; k < 4; ++k)
    cards.add_real(fmt::format("CD{}_{}", k / 2 + 1, k % 2 + 1), cd(k / 2, k % 2));
  if (forward.order > 1) {
    const Eigen::MatrixX2d undistorted = east_north_deg.lazyProduct(cd.inverse().transpose());
    add_sip_cards("", forward, cd.inverse(), 2, cards);
    add_sip_cards("P", simplest_plane_map(undistorted, offsets, tolerance_px),
                  Eigen::Matrix2d::Identity(), 0, cards);
  }
  return forward.largest_miss / pixel_deg;
}

double write_wcs_file(const SkyView& view, const std::optional<Epoch>& time,
                      const std::filesystem::path& file) {
  FitsCards cards;
  cards.add("SIMPLE", "T");
  cards.add("BITPIX", "8");
  cards.add("NAXIS", "0");
  cards.add("IMAGEW", std::to_string(view.camera.width), "samples of the frame");
  cards.add("IMAGEH", std::to_string(view.camera.height),
            "lines; line 1 is the first that is stored");
  cards.add_text("CREATOR", "cometnav");
  if (time) cards.add_text("DATE-AVG", time->iso(TimeScale::utc), "UTC");
  const std::optional<double> miss_px = imaging::add_wcs(view, cards);
  if (!miss_px) throw InputError(file, "no projection fits the view");
  internal::write_atomically(file, cards.finished());
  return *miss_px;
}

}  // namespace cometnav
