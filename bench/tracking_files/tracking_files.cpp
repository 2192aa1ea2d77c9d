// With no arguments, the speed of the media models and of a TDM. With real files:
//   odf FILE DUMP   every field of every record against the DSN's text dump of the same file
//   ifms FILE       the frequencies read against the table's own predictions and residuals
#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "support/measure.hpp"
#include "tracking/media.hpp"
#include "tracking_files/formats.hpp"
#include "tracking_files/odf_records.hpp"

namespace cometnav::bench {
namespace {

using Words = std::vector<std::string>;

// The lines that open with a number and have this many words.
std::vector<Words> rows_of(const std::filesystem::path& file, std::size_t columns) {
  std::vector<Words> rows;
  std::istringstream text(internal::read_text(file));
  for (std::string line; std::getline(text, line);) {
    const auto words = internal::split_words(line);
    if (words.size() == columns && internal::parse_number(words[0]))
      rows.emplace_back(words.begin(), words.end());
  }
  return rows;
}

std::string printed(const OdfNumber& number) {
  return fmt::format("{}{}.{:09}", number.value() < 0 ? "-" : "", std::abs(number.whole),
                     std::abs(number.billionths));
}

std::string printed(const OdfObservation& r) {
  return fmt::format("{}.{:03} {} {} {} {} {} {} {} {} {} {} {} {} {} {} {}.{:03} {} {} {}",
                     r.time.whole, r.time.billionths / 1'000'000,
                     printed(OdfNumber{0, r.downlink_delay_ns}), printed(r.observable), r.format,
                     r.receiver, r.transmitter, r.network, r.type, r.downlink_band, r.uplink_band,
                     r.exciter_band, r.invalid, r.item_15, r.spacecraft, r.item_17,
                     r.reference_millihertz / 1000, r.reference_millihertz % 1000, r.item_20,
                     r.item_21, r.item_22);
}

std::string printed(const OdfRamp& r) {
  return fmt::format("{} {} {} {} {}", r.station, printed(r.start), printed(r.rate_hz_s),
                     printed(r.frequency_hz), printed(r.end));
}

// The dump went through doubles, so a word agrees if it is the same double.
template <typename Record>
void compare(const std::vector<Record>& records, const std::vector<Words>& dump,
             std::string_view name) {
  if (records.size() != dump.size() || dump.empty())
    throw std::runtime_error(
        fmt::format("{} {}, but {} dumped", records.size(), name, dump.size()));
  for (std::size_t k = 0; k < dump.size(); ++k) {
    const std::string line = printed(records[k]);
    if (!std::ranges::equal(internal::split_words(line), dump[k], {}, internal::parse_number,
                            internal::parse_number)) {
      throw std::runtime_error(fmt::format("row {} of the {} differs: {}", k + 1, name, line));
    }
  }
  print_figure(fmt::format("{} equal to the dump", name), static_cast<double>(dump.size()), "rows");
}

// Between two ranges, the change in range units must equal the uplink's cycles sent less those
// received, which the Doppler counts. That needs no light time, and it tests the
// sign, reference, ratio, range unit and modulus together.
void compare_range_with_doppler(const TrackingFile& tracking) {
  std::vector<double> misses_m;
  for (const TrackingSeries& range : tracking.series) {
    const auto doppler = std::ranges::find_if(tracking.series, [&](const TrackingSeries& series) {
      return series.observable == Observable::received_hz && series.receiver == range.receiver &&
             series.transmitter == range.transmitter;
    });
    if (range.observable != Observable::range_units || !range.ramps ||
        doppler == tracking.series.end()) {
      continue;
    }
    for (std::size_t k = 1; k < range.points.size(); ++k) {
      const TrackingPoint& a = range.points[k - 1];
      const TrackingPoint& b = range.points[k];
      const auto& counts = doppler->points;
      double cycles = 0;
      Epoch time = a.time + 0.05;
      for (; time < b.time; time = time + 0.1) {
        const auto next = std::ranges::lower_bound(counts, time, {}, &TrackingPoint::time);
        if (next == counts.begin() || next == counts.end() ||
            next->time - next[-1].time > doppler->count_s + 1e-3) {
          break;
        }
        const double received_hz =
            std::lerp(next[-1].value, next->value, (time - next[-1].time) / doppler->count_s);
        cycles += 0.1 * (ramped_frequency_hz(*range.ramps, time) - received_hz / range.turnaround);
      }
      if (time < b.time) continue;
      const double miss =
          std::remainder(b.value - a.value - range.units_per_cycle * cycles, range.modulus);
      misses_m.push_back(std::abs(miss) / range.units_per_cycle / range.uplink_hz *
                         speed_of_light_m_s / 2);
    }
  }
  const auto close = std::ranges::count_if(misses_m, [](double miss_m) { return miss_m < 2; });
  print_figure("pairs of ranges joined by Doppler", static_cast<double>(misses_m.size()), "");
  print_figure("whose change is the Doppler's within 2 m", static_cast<double>(close), "");
}

void check_odf(const std::string& file, const std::string& dump) {
  print_title("An ODF against its text dump");
  const OdfRecords records = read_odf_records(file);
  compare(records.observations, rows_of(dump, 19), "observations");
  compare(records.ramps, rows_of(dump, 5), "ramps");
  compare_range_with_doppler(read_tracking(file));
}

void check_ifms(const std::string& file) {
  print_title("An IFMS table against its own predictions");
  const TrackingSeries series = read_tracking(file).series.at(0);
  double worst_hz = 0;
  std::size_t k = 0;
  for (const Words& row : rows_of(file, 17)) {
    if (row[8].starts_with('-') || row[6].starts_with('-')) continue;
    const TrackingPoint& point = series.points.at(k++);
    if (point.time.iso(TimeScale::utc) != row[1]) throw std::runtime_error("differs at " + row[1]);
    worst_hz = std::max(worst_hz, std::abs(point.value - std::stod(row[9]) - std::stod(row[11])));
  }
  print_figure("points", static_cast<double>(k), "rows");
  print_figure("read less predicted less residual, at most", worst_hz * 1e6, "microhertz");
  if (worst_hz > 1e-5 || k != series.points.size()) throw std::runtime_error("the table differs");
}

void measure_speed() {
  print_title("Media models and tracking files");
  constexpr int calls = 1'000'000;
  const Epoch start = Epoch::parse("2014-09-01", TimeScale::utc);
  const Geodetic place{0.616, -2.04, 970};
  std::vector<MediaCalibration> calibrations;
  calibrations.reserve(3000);
  for (int k = 0; k < 3000; ++k) {
    const int half_days = k / 3;
    const Epoch from = start + half_days * day_s / 2;
    calibrations.push_back({.medium = static_cast<MediaCalibration::Medium>(k % 3),
                            .site = 10,
                            .from = from,
                            .to = from + day_s / 2,
                            .coefficients = std::vector(10, 0.01)});
  }
  const StationMedia media("DSS-26", place, 0, calibrations, {});
  const auto measure = [&](std::string_view name, const auto& model) {
    volatile double sink = 0;
    const double seconds = seconds_of(
        [&] {
          for (int k = 0; k < calls; ++k) sink = model(start + 30.0 * k, 0.1 + 1e-6 * k);
        },
        3);
    print_figure(name, seconds / calls * 1e6, "us a call");
  };
  measure("troposphere", [&](Epoch t, double x) { return media.troposphere(t, t, x).delay_m; });
  measure("ionosphere", [&](Epoch t, double) { return media.ionosphere_m(t, t, 8.4e9); });
  measure("solar plasma", [](Epoch, double x) {
    return solar_plasma_m({1.5e11, 0, 0}, {-3e11, 1e11 * x, 0}, 8.4e9);
  });
  measure("Doppler noise",
          [&](Epoch t, double x) { return doppler_noise_m_s(x, t, place, 60, 7.2e9); });

  TrackingFile tracking{.series = {{.receiver = "DSS-26", .transmitter = "DSS-26"}}};
  for (int k = 0; k < 100'000; ++k)
    tracking.series[0].points.push_back({start + k, 3000 + k / 7e4});
  const WorkFolder folder;
  const std::filesystem::path file = folder.path() / "ranges.tdm";
  print_figure("write 100,000 points", seconds_of([&] { write_tdm(file, tracking); }), "s");
  print_figure("read them", seconds_of([&] { read_tracking(file); }), "s");
}

void run(const Words& arguments) {
  if (arguments.empty()) return measure_speed();
  if (arguments.size() == 3 && arguments[0] == "odf") return check_odf(arguments[1], arguments[2]);
  if (arguments.size() == 2 && arguments[0] == "ifms") return check_ifms(arguments[1]);
  throw std::runtime_error("expected no arguments, odf FILE DUMP, or ifms FILE");
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::run);
}
