#include <map>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "period/formats/columns.hpp"
#include "period/formats/formats.hpp"
#include "period/formats/parsed_rows.hpp"

namespace cometnav::period {
namespace {

class CurveTableReader {
 public:
  CurveTableReader(const Table& table, const LightCurveColumns& given)
      : table_(table),
        columns_(find_columns(table, given, curve_.notes)),
        parsed_(table, columns_) {}

  LightCurve read() && {
    reserve();
    for (row_ = 0; row_ < table_.rows(); ++row_) {
      parsed_.move_to(row_);
      if (!add_brightness()) continue;
      add_row_time();
      add_labels();
      add_row_geometry();
    }
    if (const std::size_t skipped = table_.rows() - curve_.flux.size(); skipped > 0) {
      curve_.notes.push_back(fmt::format("{} rows hold no measurement", skipped));
    }
    if (!columns_.sigma) curve_.sigma.clear();
    curve_.raw_flux = !columns_.magnitudes;
    return std::move(curve_);
  }

 private:
  double number(std::size_t column) const { return parsed_.number(column); }
  std::string_view text(std::optional<std::size_t> column) const {
    return column ? table_.text(row_, *column) : "";
  }

  void reserve() {
    for (auto* column : {&curve_.time_s, &curve_.flux, &curve_.sigma, &curve_.range_m,
                         &curve_.sun_distance_m, &curve_.phase_rad}) {
      column->reserve(table_.rows());
    }
    if (columns_.sun) curve_.bisector.reserve(table_.rows());
  }

  bool add_brightness() {
    if (is_blank_cell(text(columns_.brightness))) return false;
    const double value = number(columns_.brightness);
    if (columns_.magnitudes && !is_measured_magnitude(value)) return false;
    const double sigma = is_blank_cell(text(columns_.sigma)) ? 0 : number(*columns_.sigma);
    if (sigma < 0)
      table_.reject(row_, fmt::format("found a sigma of {}, expected zero or more", sigma));
    if (columns_.magnitudes) {
      add_magnitude(curve_, value, sigma);
    } else {
      curve_.flux.push_back(value);
      curve_.sigma.push_back(sigma);
    }
    return true;
  }

  void add_row_time() {
    const TimeColumn& time = columns_.time;
    if (time.kind == TimeColumn::Kind::date) return add_time(curve_, parsed_.date());
    const double value = number(time.index);
    if (time.kind == TimeColumn::Kind::elapsed) return curve_.time_s.push_back(value * time.unit_s);
    if (!is_julian_date(time.zero_jd + value)) {
      table_.reject(row_, fmt::format("found {}, expected a {}Julian date; for days from another "
                                      "origin give `time_unit` d",
                                      value, time.zero_jd > 0 ? "modified " : ""));
    }
    add_time(curve_, Epoch::from_julian_date(time.zero_jd, value, time.scale));
  }

  void add_labels() {
    if (columns_.band || columns_.curve) {
      const std::string_view name = text(columns_.curve);
      const std::string_view band = text(columns_.band);
      const auto [entry, is_new] = curves_.try_emplace({name, band}, curves_.size());
      if (is_new) curve_.curves.push_back({std::string(name), std::string(band), !columns_.curve});
      curve_.curve.push_back(entry->second);
    }
    if (columns_.block) {
      curve_.block.push_back(
          blocks_.try_emplace(text(columns_.block), blocks_.size()).first->second);
    }
  }

  double checked_distance_m(double distance_m) const {
    if (distance_m > 0 && distance_m < 1e18) return distance_m;
    table_.reject(row_, fmt::format("found a distance of {} m, expected 0 to 1e18", distance_m));
  }

  Eigen::Vector3d vector_m(const VectorColumns& columns) const {
    Eigen::Vector3d vector;
    for (int k = 0; k < 3; ++k) vector[k] = number(columns[k].index) * columns[k].unit;
    checked_distance_m(vector.norm());
    return vector;
  }

  void add_distance(std::vector<double>& distances_m, const std::optional<ScaledColumn>& column,
                    const std::optional<VectorColumns>& vector) const {
    if (column) {
      distances_m.push_back(checked_distance_m(number(column->index) * column->unit));
    } else if (vector) {
      distances_m.push_back(vector_m(*vector).norm());
    }
  }

  void add_row_geometry() {
    if (columns_.sun && columns_.observer) {
      return curve_.add_geometry(vector_m(*columns_.sun), vector_m(*columns_.observer));
    }
    add_distance(curve_.range_m, columns_.range, columns_.observer);
    add_distance(curve_.sun_distance_m, columns_.sun_distance, columns_.sun);
    if (!columns_.phase) return;
    // Some ephemerides sign the angle, to tell before opposition from after.
    const double phase_rad = std::abs(number(columns_.phase->index) * columns_.phase->unit);
    if (phase_rad >= std::numbers::pi) {
      table_.reject(row_, fmt::format("found a phase angle of {:g} degrees, expected under 180",
                                      degrees(phase_rad)));
    }
    curve_.phase_rad.push_back(phase_rad);
  }

  const Table& table_;
  LightCurve curve_;
  CurveColumns columns_;
  ParsedRows parsed_;
  std::size_t row_ = 0;
  std::map<std::pair<std::string_view, std::string_view>, std::uint32_t> curves_;
  std::map<std::string_view, std::uint32_t> blocks_;
};

}  // namespace

LightCurve read_curve_table(const std::filesystem::path& file, const LightCurveColumns& columns) {
  const Table table = Table::read(file);
  if (table.rows() == 0) return {};
  return CurveTableReader(table, columns).read();
}

}  // namespace cometnav::period
