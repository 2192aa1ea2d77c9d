#include "orbit/tracking_layout.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "tracking/beacons.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr std::size_t least_points_to_weigh = 20;
// The comet's first orbit gives the times at the target to well within this.
constexpr double impulse_margin_s = 1;

const std::string& other_station(const TrackingSeries& series) {
  return series.transmitter.empty() ? series.receiver : series.transmitter;
}

void check_series(const TrackingSeries& series, const TrackingModel& model) {
  for (const std::string& name : {series.receiver, other_station(series)}) {
    if (!model.stations.contains(name))
      throw InputError("the station " + name + " has no position");
  }
  if (is_doppler(series.observable) && !(series.count_s > 0))
    throw InputError("the Doppler of " + series.receiver + " has no count time");
  if (series.observable == Observable::range_units && !(series.units_per_cycle > 0))
    throw InputError("the range of " + series.receiver + " has no units per cycle");
  if (series.quasar && !(series.quasar->ra_rad && series.quasar->dec_rad))
    throw InputError("the quasar " + series.quasar->name + " has no position: list it in quasars");
}

// Sets the times at the target and the sigma. False if the target is too low.
bool locate(const TrackingLayout& layout, const Trajectory& path, TrackedPoint& tracked) {
  const RadioLink link = layout.link_of(tracked);
  const TrackingPoint& point = layout.point_of(tracked);
  const KnownBeacon target(path, nullptr);
  const double half_s = is_doppler(link.series.observable) ? link.series.count_s / 2 : 0;
  const Leg leg = layout.light.received(link.receiver.motion, point.time + half_s, target);
  tracked.at_target = {leg.target_time, leg.target_time};
  if (half_s > 0) {
    tracked.at_target.start =
        layout.light.received(link.receiver.motion, point.time - half_s, target).target_time;
  }
  tracked.sigma = link.options.sigma;
  if (tracked.sigma == 0 && point.sigma > 0) {
    tracked.sigma = point.sigma * link.residual(point, target).per_unit;
  } else if (tracked.sigma == 0 && half_s > 0) {
    const Eigen::Vector3d to_sun = (leg.station.sun_m - leg.station.earth.position_m).normalized();
    tracked.sigma =
        doppler_noise_m_s(std::acos(std::clamp(to_sun.dot(leg.direction()), -1.0, 1.0)), point.time,
                          link.receiver.place, link.series.count_s, link.series.uplink_hz);
  }
  if (!(tracked.sigma > 0)) {
    throw InputError(fmt::format("the measurements \"{}\" need a sigma",
                                 layout.run.measurements[tracked.group].name));
  }
  return link.receiver.elevation_rad(leg.station, leg.direction()) >=
         link.options.least_elevation_rad;
}

// A burn is not the impulse or the steady thrust that stands for it, which a count would show.
std::size_t drop_counts_across_impulses(const OrbitRun& run, std::vector<TrackedPoint>& points) {
  std::vector<Span> burns;
  const auto add = [&burns](const Epoch& middle, double duration_s) {
    const double reach_s = duration_s / 2 + impulse_margin_s;
    burns.push_back({middle - reach_s, middle + reach_s});
  };
  for (const Manoeuvre& manoeuvre : run.manoeuvres) add(manoeuvre.time, manoeuvre.duration_s);
  for (const OffLoading& off_loading : run.off_loadings) add(off_loading.time, 0);
  return std::erase_if(points, [&burns](const TrackedPoint& tracked) {
    const Span& count = tracked.at_target;
    return count.end > count.start && std::ranges::any_of(burns, [&count](const Span& burn) {
             return burn.start < count.end && burn.end >= count.start;
           });
  });
}

void divide_into_passes(TrackingLayout& layout) {
  const auto link_and_time = [&layout](const TrackedPoint& tracked) {
    const TrackingSeries& series = layout.series_of(tracked);
    return std::tie(tracked.group, series.receiver, other_station(series),
                    layout.point_of(tracked).time);
  };
  std::stable_sort(layout.points.begin(), layout.points.end(), [&](const auto& a, const auto& b) {
    return link_and_time(a) < link_and_time(b);
  });
  const TrackedPoint* last = nullptr;
  for (TrackedPoint& tracked : layout.points) {
    const auto [group, receiver, other, time] = link_and_time(tracked);
    const Epoch recent = time - layout.run.measurements[group].tracking_options.pass_gap_s;
    if (last == nullptr || link_and_time(*last) < std::tie(group, receiver, other, recent))
      layout.passes.push_back({group, receiver, time});
    tracked.pass = static_cast<std::uint32_t>(layout.passes.size() - 1);
    ++layout.passes.back().points;
    layout.passes.back().has_range |= is_range(layout.series_of(tracked).observable);
    last = &tracked;
  }
  layout.weightings = layout.run.measurements.size();
  for (TrackingPass& pass : layout.passes)
    pass.weighting = pass.points >= least_points_to_weigh ? layout.weightings++ : pass.group;
}

}  // namespace

TrackingLayout::TrackingLayout(const OrbitRun& given, const TrackingModel& world,
                               const Motion& motion, std::vector<std::string>& warnings)
    : run(given), model(world), light(world) {
  std::map<const TrackingSeries*, Trajectory> paths;
  for (std::uint32_t group = 0; group < run.measurements.size(); ++group) {
    const std::vector<TrackingSeries>& all = run.measurements[group].tracking;
    for (std::uint32_t series = 0; series < all.size(); ++series) {
      if (all[series].points.empty()) continue;
      check_series(all[series], model);
      paths.emplace(&all[series], motion.rough_path_of(all[series], model));
      for (const std::string& name : {all[series].receiver, other_station(all[series])}) {
        if (!stations.contains(name))
          stations.emplace(name, TrackingStation{{model, name, all[series].points.front().time}});
      }
      for (std::uint32_t point = 0; point < all[series].points.size(); ++point)
        points.push_back({group, series, point});
    }
  }
  tbb::parallel_for(std::size_t{0}, points.size(), [&](std::size_t k) {
    if (!locate(*this, paths.at(&series_of(points[k])), points[k])) points[k].sigma = 0;
  });
  if (const auto low = std::erase_if(points, [](const TrackedPoint& p) { return p.sigma == 0; })) {
    if (points.empty())
      throw InputError("every tracking point is below its station's least elevation");
    warnings.push_back(fmt::format(
        "{} tracking points are below their station's least elevation, and are left out", low));
  }
  if (const std::size_t across = drop_counts_across_impulses(run, points))
    warnings.push_back(fmt::format("{} Doppler counts span an impulse, and are left out", across));
  divide_into_passes(*this);
}

void TrackingLayout::add_parameters(const Span& span, Parameters& parameters) {
  const Unknowns& unknowns = run.unknowns;
  const auto shared = [&](const QuantityName& name, const Estimate& estimate) {
    if (estimate.batches) throw InputError(name.name + ": it has no batches");
    const std::string& first = name.components.front();
    const auto known = parameters.find(first.empty() ? name.name : name.name + "." + first);
    if (known) return *known;
    return Quantity(name, Eigen::VectorXd::Zero(std::ssize(name.components)), estimate, span,
                    parameters)
        .constant();
  };
  for (auto& [name, station] : stations) {
    const std::string site = complex_of(name);
    auto next = station.terms.begin();
    for (const auto& [quantity, estimate] : std::vector<std::pair<QuantityName, Estimate>>{
             {{name + ".position", "m", xyz_components}, unknowns.station_position},
             {{site + ".dry_troposphere", "m"}, unknowns.dry_troposphere},
             {{site + ".wet_troposphere", "m"}, unknowns.wet_troposphere},
             {{site + ".ionosphere", ""}, unknowns.ionosphere},
             {{"earth_pole", "rad", {"x", "y"}}, unknowns.earth_pole},
             {{"ut1", "s"}, unknowns.ut1},
             {{"solar_plasma", ""}, unknowns.solar_plasma},
             {{"transponder_delay", "s"}, unknowns.transponder_delay}}) {
      ParameterId id = shared(quantity, estimate);
      for (std::size_t k = 0; k < quantity.components.size(); ++k) *next++ = id++;
    }
  }
  if (model.antenna_axes) {
    phase_centre =
        shared({"antenna_phase_centre", "m", xyz_components}, unknowns.antenna_phase_centre);
  } else if (unknowns.antenna_phase_centre.role != Role::fixed) {
    throw InputError(
        "antenna_phase_centre is to be estimated, so it needs axes: give radio.antenna a frame or "
        "axes");
  }
  if (unknowns.range_bias.role == Role::fixed) return;
  std::map<std::string, int> counts;
  for (TrackingPass& pass : passes) {
    if (!pass.has_range) continue;
    const std::string name = fmt::format("{}.range_bias[{}]", pass.station, counts[pass.station]++);
    ParameterEstimate& about =
        parameters[*(pass.bias = shared({name, "m"}, unknowns.range_bias))].about;
    about.kind = ParameterEstimate::Kind::batch;
    about.time = pass.start;
  }
}

std::array<const TrackingStation*, 2> TrackingLayout::stations_of(
    const TrackingSeries& series) const {
  return {&stations.at(series.receiver), &stations.at(other_station(series))};
}

RadioLink TrackingLayout::link_of(const TrackedPoint& tracked) const {
  const TrackingSeries& series = series_of(tracked);
  const auto [receiver, other] = stations_of(series);
  return {model,
          light,
          series,
          run.measurements[tracked.group].tracking_options,
          receiver->antenna,
          other->antenna};
}

}  // namespace odcore
}  // namespace cometnav
