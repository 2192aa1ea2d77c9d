#include "tracking/links.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "tracking/crossing.hpp"
#include "tracking/ramps.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double half_light_m_s = speed_of_light_m_s / 2;

double uplink_at_hz(const TrackingSeries& series, const Epoch& from, const Epoch& to) {
  return series.ramps && !series.ramps->empty() ? mean_frequency_hz(*series.ramps, from, to)
                                                : series.uplink_hz;
}

struct RoundTrip {
  // `before_middle_s` is from `clock` to the middle of its count, where calibrations are chosen.
  RoundTrip(const RadioLink& link, const Epoch& clock, double before_middle_s, const Beacon& target,
            const RoundTrip* start = nullptr)
      : down(link.light.received(link.receiver.motion, clock, target)),
        up(link.light.sent(link.transmitter.motion, down)),
        middles(start != nullptr ? start->middles
                                 : std::array{down.station.time + before_middle_s,
                                              up.station.time + before_middle_s}) {
    const double uplink_hz = uplink_at_hz(link.series, middles[1], middles[1]);
    const Crossing coming =
        cross_leg(link, link.receiver, down, link.series.turnaround * uplink_hz, middles[0]);
    const Crossing going = cross_leg(link, link.transmitter, up, uplink_hz, middles[1]);
    const double delay_s =
        link.series.transponder_delay_s.value_or(link.model.transponder_delay_s) +
        (up.station.tdb_minus_clock_s - down.station.tdb_minus_clock_s);
    besides_m = coming.delay_m + going.delay_m + speed_of_light_m_s * delay_s;
    by_terms = {coming.by_terms, going.by_terms};
    by_terms[0](link_term::transponder) = speed_of_light_m_s;

    // A move of the target also moves the times of bounce and of sending.
    const auto beta = [](const Leg& leg, const Eigen::Vector3d& velocity_m_s) {
      return leg.direction().dot(velocity_m_s) / speed_of_light_m_s;
    };
    const Eigen::Vector3d by_down = down.direction() / (1 + beta(down, down.centre.velocity_m_s));
    by_target = by_down + (up.direction() -
                           beta(up, up.centre.velocity_m_s - up.station.velocity_m_s) * by_down) /
                              (1 - beta(up, up.station.velocity_m_s));
  }

  double seconds() const {
    return (down.path_m.norm() + up.path_m.norm() + besides_m) / speed_of_light_m_s;
  }

  Leg down;
  Leg up;
  std::array<Epoch, 2> middles;
  double besides_m = 0;  // all but the two distances
  Eigen::Vector3d by_target;
  std::array<LinkTerms, 2> by_terms;
};

LinkResidual range_residual(const RadioLink& link, const TrackingPoint& point,
                            const Beacon& target) {
  const TrackingSeries& series = link.series;
  const RoundTrip trip(link, point.time, 0, target);
  double computed = trip.seconds();
  LinkResidual residual{.per_unit = half_light_m_s};
  if (series.observable == Observable::range_units) {
    const Epoch sent = point.time - trip.seconds();
    computed *= series.units_per_cycle * uplink_at_hz(series, sent, point.time);
    residual.per_unit /= series.units_per_cycle * uplink_at_hz(series, sent, sent);
  }
  const double miss = point.value - computed;
  residual.value(0) =
      residual.per_unit * (series.modulus > 0 ? std::remainder(miss, series.modulus) : miss);
  residual.by_target[1].row(0) = trip.by_target / 2;
  residual.target_times = {trip.down.target_time, trip.down.target_time};
  residual.by_terms = {trip.by_terms[0] / 2, trip.by_terms[1] / 2};
  return residual;
}

LinkResidual doppler_residual(const RadioLink& link, const TrackingPoint& point,
                              const Beacon& target) {
  const double count_s = link.series.count_s;
  const RoundTrip start(link, point.time - count_s / 2, count_s / 2, target);
  const RoundTrip end(link, point.time + count_s / 2, 0, target, &start);
  const double change_m = link.light.lengthening_m(start.down, end.down, target) +
                          link.light.lengthening_m(start.up, end.up, target) +
                          (end.besides_m - start.besides_m);
  const double per_count = 1 / (2 * count_s);
  LinkResidual residual;
  double measured_m_s = point.value;
  if (link.series.observable == Observable::received_hz) {
    const Epoch sent = point.time - count_s / 2 - start.seconds();
    const double at_rest_hz =
        link.series.turnaround *
        uplink_at_hz(link.series, sent, sent + (count_s - change_m / speed_of_light_m_s));
    residual.per_unit = half_light_m_s / at_rest_hz;
    measured_m_s = residual.per_unit * (at_rest_hz - point.value);
  }
  residual.value(0) = measured_m_s - per_count * change_m;
  residual.by_target[0].row(0) = -per_count * start.by_target;
  residual.by_target[1].row(0) = per_count * end.by_target;
  residual.target_times = {start.down.target_time, end.down.target_time};
  for (const int k : {0, 1})
    residual.by_terms[k] = per_count * (end.by_terms[k] - start.by_terms[k]);
  return residual;
}

// How much later a signal comes to the receiver than to the other station, by their own clocks.
struct Lag {
  Lag(double distance_m, const Terminal& here, const Terminal& there,
      const std::array<Crossing, 2>& crossings)
      : seconds((distance_m + crossings[0].delay_m - crossings[1].delay_m) / speed_of_light_m_s +
                (there.tdb_minus_clock_s - here.tdb_minus_clock_s)),
        by_terms{crossings[0].by_terms / speed_of_light_m_s,
                 -crossings[1].by_terms / speed_of_light_m_s} {}

  double seconds;
  std::array<LinkTerms, 2> by_terms;
};

// The quasar's scans just before and after a time, each with its share; or else the nearest alone.
// A delay swings with the Earth's turn, so only its residual can be interpolated.
std::vector<std::pair<TrackingPoint, double>> scans_about(const TrackingSeries::Quasar& quasar,
                                                          const Epoch& time) {
  if (quasar.scans.empty()) return {{{time}, 1}};
  const auto next = std::ranges::lower_bound(quasar.scans, time, {}, &TrackingPoint::time);
  if (next == quasar.scans.begin()) return {{*next, 1}};
  if (next == quasar.scans.end()) return {{next[-1], 1}};
  const double share = (time - next[-1].time) / (next->time - next[-1].time);
  return {{next[-1], 1 - share}, {*next, share}};
}

LinkResidual delta_dor_residual(const RadioLink& link, const TrackingPoint& point,
                                const Beacon& target) {
  const double downlink_hz = link.series.turnaround * link.series.uplink_hz;
  const Leg here = link.light.received(link.receiver.motion, point.time, target);
  const Leg there = link.light.also_received(link.transmitter.motion, here);
  LinkResidual residual{.target_times = {here.target_time, here.target_time}};
  residual.by_target[1].row(0) = (here.direction() - there.direction()) / speed_of_light_m_s;
  const auto add = [&residual](double share, double measured_s, const Lag& lag) {
    residual.value(0) += share * (measured_s - lag.seconds);
    for (const int k : {0, 1}) residual.by_terms[k] += share * lag.by_terms[k];
  };
  add(1, point.value,
      {here.path_m.norm() - there.path_m.norm(),
       here.station,
       there.station,
       {cross_leg(link, link.receiver, here, downlink_hz, point.time),
        cross_leg(link, link.transmitter, there, downlink_hz, point.time)}});
  const auto& quasar = link.series.quasar;
  if (!quasar) return residual;

  const Eigen::Vector3d source =
      internal::direction_at(quasar->ra_rad.value_or(0), quasar->dec_rad.value_or(0));
  for (const auto& [scan, share] : scans_about(*quasar, point.time)) {
    const Terminal station = link.light.at_clock(link.receiver.motion, scan.time);
    const auto [other, extra_m] = link.light.plane_wave(station, link.transmitter.motion, source);
    add(-share, scan.value,
        {extra_m,
         station,
         other,
         {cross_air(link, {link.receiver, station, source, downlink_hz, scan.time}),
          cross_air(link, {link.transmitter, other, source, downlink_hz, scan.time})}});
  }
  return residual;
}

LinkResidual astrometric_residual(const RadioLink& link, const TrackingPoint& point,
                                  const Beacon& target) {
  const Leg leg = link.light.received(link.receiver.motion, point.time, target);
  const Eigen::Vector3d seen = internal::direction_at(point.value, point.declination_rad);
  const Eigen::Vector3d east = internal::direction_at(point.value + std::numbers::pi / 2, 0);
  Eigen::Matrix<double, 2, 3> axes;
  axes << east.transpose(), seen.cross(east).transpose();
  LinkResidual residual{.size = 2,
                        .value = -axes * leg.direction(),
                        .target_times = {leg.target_time, leg.target_time}};
  residual.by_target[1] = axes / leg.path_m.norm();
  return residual;
}

}  // namespace

bool is_doppler(Observable observable) {
  return observable == Observable::range_rate_m_s || observable == Observable::received_hz;
}

bool is_range(Observable observable) {
  return observable == Observable::round_trip_s || observable == Observable::range_units;
}

LinkResidual RadioLink::residual(const TrackingPoint& point, const Beacon& target) const {
  switch (series.observable) {
    case Observable::round_trip_s:
    case Observable::range_units:
      return range_residual(*this, point, target);
    case Observable::range_rate_m_s:
    case Observable::received_hz:
      return doppler_residual(*this, point, target);
    case Observable::delta_dor_s:
      return delta_dor_residual(*this, point, target);
    case Observable::direction_rad:
      return astrometric_residual(*this, point, target);
  }
  throw std::logic_error("a tracking series has no known observable");
}

}  // namespace odcore
}  // namespace cometnav
