// body_from_j2000 = R3(W) R1(90 deg - dec) R3(90 deg + ra), the IAU convention.
#include <algorithm>
#include <cmath>
#include <memory>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/aem.hpp"
#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/ccsds.hpp"

#include "time/quick_tdb.hpp"

namespace cometnav {
namespace {

// An end of the table that has been printed to the millisecond and read back is still inside it.
constexpr double coverage_margin_s = 1e-3;

Eigen::Matrix3d frame_turn(double angle_rad, const Eigen::Vector3d& axis) {
  return Eigen::AngleAxisd(-angle_rad, axis).toRotationMatrix();
}

// `now` holds the angles of the instant, not those of J2000.
BodyRotation::State rotation_state(const IauElements& now) {
  const Eigen::Vector3d x = Eigen::Vector3d::UnitX();
  const Eigen::Vector3d z = Eigen::Vector3d::UnitZ();
  const Eigen::Matrix3d body_from_node = frame_turn(now.prime_meridian_rad, z);
  const Eigen::Matrix3d body_from_j2000 = body_from_node *
                                          frame_turn(radians(90) - now.pole_dec_rad, x) *
                                          frame_turn(radians(90) + now.pole_ra_rad, z);
  return {body_from_j2000, now.spin_rate_rad_s * z -
                               now.pole_dec_rate_rad_s * body_from_node.col(0) +
                               now.pole_ra_rate_rad_s * body_from_j2000.col(2)};
}

struct RotationKnot {
  double tdb_s = 0;
  double ra_deg = 0;
  double dec_deg = 0;
  double w_deg = 0;
  double rate_deg_s = 0;
};

IauElements between_knots(const RotationKnot& a, const RotationKnot& b, double tdb_s) {
  const double span_s = b.tdb_s - a.tdb_s;
  const double u = (tdb_s - a.tdb_s) / span_s;
  const double ra_step_deg = std::remainder(b.ra_deg - a.ra_deg, 360);
  const double dec_step_deg = b.dec_deg - a.dec_deg;
  const double turn_deg = b.w_deg - a.w_deg;
  const double w_deg = a.w_deg + turn_deg * u * u * (3 - 2 * u) +
                       span_s * u * (1 - u) * (a.rate_deg_s * (1 - u) - b.rate_deg_s * u);
  const double rate_deg_s = 6 * u * (1 - u) * turn_deg / span_s +
                            a.rate_deg_s * (1 - u) * (1 - 3 * u) + b.rate_deg_s * u * (3 * u - 2);
  return {.pole_ra_rad = radians(a.ra_deg + u * ra_step_deg),
          .pole_dec_rad = radians(a.dec_deg + u * dec_step_deg),
          .prime_meridian_rad = radians(std::remainder(w_deg, 360)),
          .spin_rate_rad_s = radians(rate_deg_s),
          .pole_ra_rate_rad_s = radians(ra_step_deg / span_s),
          .pole_dec_rate_rad_s = radians(dec_step_deg / span_s)};
}

// The rates say how many whole turns lie between two knots, whether or not W was kept below 360.
void unwind(const Table& table, std::size_t row, const RotationKnot& previous, RotationKnot& knot) {
  const double expected_deg =
      previous.w_deg + (previous.rate_deg_s + knot.rate_deg_s) / 2 * (knot.tdb_s - previous.tdb_s);
  const double turns = std::round((expected_deg - knot.w_deg) / 360);
  if (turns == 0) return;
  if (std::abs(knot.w_deg) > 360 || std::abs(knot.w_deg + 360 * turns - expected_deg) > 90) {
    table.reject(row, fmt::format("found w_deg {}, expected about {:.1f} from wdot_deg_per_day",
                                  knot.w_deg, expected_deg));
  }
  knot.w_deg += 360 * turns;
}

std::vector<RotationKnot> read_knots(const Table& table) {
  const bool utc = !table.find_column("jd_tdb") && table.find_column("time_utc");
  const std::size_t time = table.column(utc ? "time_utc" : "jd_tdb");
  const std::size_t ra = table.column("pole_ra_deg");
  const std::size_t dec = table.column("pole_dec_deg");
  const std::size_t w = table.column("w_deg");
  const std::size_t rate = table.column("wdot_deg_per_day");
  if (table.rows() < 2) {
    throw InputError(table.file(),
                     fmt::format("found {} rows, expected two or more", table.rows()));
  }
  std::vector<RotationKnot> knots;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Epoch epoch = table.epoch(row, time, utc ? TimeScale::utc : TimeScale::tdb);
    RotationKnot knot{astro::quick_tdb_s(epoch), table.number(row, ra), table.number(row, dec),
                      table.number(row, w), table.number(row, rate) / day_s};
    if (std::abs(knot.dec_deg) > 90) {
      table.reject(row, fmt::format("found pole_dec_deg {}, expected -90 to 90", knot.dec_deg));
    }
    if (!knots.empty()) {
      if (knot.tdb_s <= knots.back().tdb_s)
        table.reject(row, "the time is not after that of the row above");
      unwind(table, row, knots.back(), knot);
    }
    knots.push_back(knot);
  }
  return knots;
}

std::string utc_of_tdb(double tdb_s) {
  return Epoch::from_seconds_since_j2000(tdb_s, TimeScale::tdb).iso(TimeScale::utc);
}

}  // namespace

BodyRotation BodyRotation::from_elements(const IauElements& elements) {
  return BodyRotation([elements](const Epoch& time) {
    const double tdb_s = astro::quick_tdb_s(time);
    IauElements now = elements;
    now.pole_ra_rad += elements.pole_ra_rate_rad_s * tdb_s;
    now.pole_dec_rad += elements.pole_dec_rate_rad_s * tdb_s;
    now.prime_meridian_rad += elements.spin_rate_rad_s * tdb_s;
    return rotation_state(now);
  });
}

BodyRotation BodyRotation::from_table(const std::filesystem::path& file) {
  if (internal::ccsds_kind(file) == internal::CcsdsKind::aem)
    return rotation_of(read_aem(file), file);
  const auto knots =
      std::make_shared<const std::vector<RotationKnot>>(read_knots(Table::read(file)));
  return BodyRotation([knots, file](const Epoch& time) {
    const double tdb_s = astro::quick_tdb_s(time);
    const double first_s = knots->front().tdb_s;
    const double last_s = knots->back().tdb_s;
    if (tdb_s < first_s - coverage_margin_s || tdb_s > last_s + coverage_margin_s) {
      throw InputError(
          file, fmt::format("no rotation at {} UTC; the table covers {} to {} UTC",
                            time.iso(TimeScale::utc), utc_of_tdb(first_s), utc_of_tdb(last_s)));
    }
    const auto after = std::ranges::upper_bound(knots->begin() + 1, knots->end() - 1, tdb_s, {},
                                                &RotationKnot::tdb_s);
    return rotation_state(between_knots(after[-1], *after, tdb_s));
  });
}

}  // namespace cometnav
