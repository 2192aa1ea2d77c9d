// DOR and VLBI_DELAY are the arrival by PATH_2 less that by PATH_1, tagged at the end of PATH_1.
// That station is the series' receiver, so the sign turns.
#include <algorithm>
#include <cmath>
#include <utility>

#include "cometnav/astro/units.hpp"

#include "tracking_files/tdm.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double quasar_reach_s = 3600;

std::optional<TrackingSeries> read_differenced(TdmSegment& segment, const std::string& keyword) {
  if (!segment.unused().contains(keyword)) return std::nullopt;
  const std::vector<int> first = segment.path("PATH_1");
  const std::vector<int> second = segment.path("PATH_2");
  if (first.size() > 2) return std::nullopt;
  if (first.size() != 2) segment.keys().reject("PATH_1", "a source and a station, as in 1,2");
  if (second.size() != 2 || second[0] != first[0] || second[1] == first[1])
    segment.keys().reject("PATH_2", "the same source and another station, as in 1,3");
  TrackingSeries series{.observable = Observable::delta_dor_s,
                        .receiver = segment.participant(first[1]),
                        .transmitter = segment.participant(second[1]),
                        .target = segment.participant(first[0]),
                        .points = segment.take(keyword)};
  if (series.target == "UNKNOWN") series.target.clear();
  const double first_s = segment.delay_s("RECEIVE", first[1]);
  const double second_s = segment.delay_s("RECEIVE", second[1]);
  for (TrackingPoint& point : series.points) {
    point.time = point.time - first_s;
    point.value = -point.value - (first_s - second_s);
  }
  return series;
}

struct QuasarScans {
  TrackingSeries series;
  std::string track;
};

// If every point has a scan at its own time, the difference is all that the model needs.
void take_scans(TrackingSeries& series, TrackingSeries::Quasar quasar,
                std::vector<TrackingPoint> scans) {
  std::ranges::stable_sort(scans, {}, &TrackingPoint::time);
  std::vector<TrackingPoint> differences;
  for (TrackingPoint point : series.points) {
    const auto scan = std::ranges::lower_bound(scans, point.time - 1e-9, {}, &TrackingPoint::time);
    if (scan == scans.end() || scan->time - point.time > 1e-9) break;
    point.value -= scan->value;
    differences.push_back(point);
  }
  if (differences.size() == series.points.size()) {
    series.points = std::move(differences);
  } else {
    quasar.scans = std::move(scans);
  }
  series.quasar = std::move(quasar);
}

bool joins_same_stations(const TrackingSeries& a, const TrackingSeries& b) {
  return a.receiver == b.receiver && a.transmitter == b.transmitter;
}

// The scans, from every segment, of the quasar that was seen nearest in time on this baseline.
std::optional<TrackingSeries> quasar_for(const TrackingSeries& series, const std::string& track,
                                         const std::vector<QuasarScans>& all) {
  const bool by_track = std::ranges::any_of(all, [&](const QuasarScans& scans) {
    return scans.track == track && joins_same_stations(scans.series, series);
  });
  const auto suits = [&](const QuasarScans& scans) {
    return joins_same_stations(scans.series, series) && (!by_track || scans.track == track);
  };
  const TrackingSeries* nearest = nullptr;
  double least_s = quasar_reach_s;
  for (const QuasarScans& scans : all) {
    if (!suits(scans)) continue;
    for (const TrackingPoint& scan : scans.series.points) {
      const double apart_s =
          std::max(series.points.front().time - scan.time, scan.time - series.points.back().time);
      if (apart_s >= least_s) continue;
      least_s = apart_s;
      nearest = &scans.series;
    }
  }
  if (nearest == nullptr) return std::nullopt;
  TrackingSeries quasar = *nearest;
  for (const QuasarScans& scans : all) {
    const TrackingSeries& other = scans.series;
    if (suits(scans) && &other != nearest && other.target == quasar.target)
      quasar.points.insert(quasar.points.end(), other.points.begin(), other.points.end());
  }
  return quasar;
}

std::optional<double> noted_angle_rad(const TdmSegment& segment, std::string_view key) {
  if (segment.notes().find(key) == nullptr) return std::nullopt;
  return radians(segment.notes().number_or(key, 0));
}

}  // namespace

void read_tdm_delta_dor(std::vector<TdmSegment>& segments, TrackingFile& tracking,
                        LeftOut& left_out) {
  std::vector<QuasarScans> all;
  for (TdmSegment& segment : segments) {
    if (auto scans = read_differenced(segment, "VLBI_DELAY")) {
      scans->quasar = {scans->target, noted_angle_rad(segment, "QUASAR_RA_DEG"),
                       noted_angle_rad(segment, "QUASAR_DEC_DEG")};
      all.push_back({std::move(*scans), segment.track()});
    }
  }
  std::vector<TrackingSeries> used;
  for (TdmSegment& segment : segments) {
    auto series = read_differenced(segment, "DOR");
    if (!series) continue;
    const bool alone = segment.notes().word_or("QUASAR", "") == "NONE";
    if (const auto quasar = alone ? std::nullopt : quasar_for(*series, segment.track(), all)) {
      take_scans(*series, quasar->quasar.value_or(TrackingSeries::Quasar()), quasar->points);
      used.push_back(*quasar);
    }
    add_series(std::move(*series), tracking, left_out);
  }
  for (const auto& scans : all) {
    const auto same = [&scans](const TrackingSeries& quasar) {
      return quasar.target == scans.series.target && joins_same_stations(quasar, scans.series);
    };
    if (std::ranges::none_of(used, same))
      left_out.add("VLBI_DELAY that goes with no DOR", scans.series.points.size());
  }
}

}  // namespace odcore
}  // namespace cometnav
