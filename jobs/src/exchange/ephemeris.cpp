#include "cometnav/astro/ephemeris.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/ephemeris.hpp"
#include "cometnav/jobs/summary.hpp"

#include "core/refusal.hpp"
#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

constexpr double most_ephemeris_rows = 1e6;

constexpr double usual_ephemeris_step_s = 600;

std::string frame_or_j2000(const std::string& frame) {
  return frame.empty() ? "J2000" : frame;
}

FrameRotation rotation_between(const Kernels& kernels, const EphemerisJob& job, const Epoch& time) {
  for (const auto& [name, is_given] : {std::pair{"target", !job.target.empty()},
                                       {"observer", !job.observer.empty()},
                                       {"frame", !job.frame.empty()},
                                       {"until", job.until.has_value()}}) {
    if (is_given) throw InputError(fmt::format("`{}` is for states, not for frames", name));
  }
  const std::string from = frame_or_j2000(job.from_frame);
  const std::string to = frame_or_j2000(job.to_frame);
  return {from, to, kernels.to_from(to, from, time)};
}

std::vector<TimedState> states_of_span(const Trajectory& path, const Epoch& first,
                                       const Epoch& last, double step_s) {
  const double span_s = last - first;
  if (!(span_s >= 1e-3)) reject_option("until", last.iso(TimeScale::utc), "a time after `time`");
  // Even steps that end on the last time: a short last step would spoil the SPK's polynomials.
  const double steps = std::max(1.0, std::ceil(span_s / step_s - 1e-9));
  if (steps > most_ephemeris_rows) {
    throw InputError(
        fmt::format("found {} steps, expected a million or fewer: raise `step_s`", steps));
  }
  std::vector<TimedState> states;
  for (int k = 0; k <= static_cast<int>(steps); ++k) {
    const Epoch time = first + span_s * k / steps;
    states.push_back({time, path.at(time)});
  }
  return states;
}

std::string ephemeris_table(const EphemerisResult& result) {
  std::string title = result.title();
  const bool sun = !result.sun_m.empty();
  // A spreadsheet splits a comment too, and a kernel may give a body any name.
  std::ranges::replace_if(
      title, [](char c) { return std::strchr(",;\"\t\n", c) != nullptr; }, ' ');
  std::string text = fmt::format("# Of {}\ntime_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s{}\n", title,
                                 sun ? ",sun_x_m,sun_y_m,sun_z_m" : "");
  for (std::size_t k = 0; k < result.states.size(); ++k) {
    const auto& [time, state] = result.states[k];
    text += fmt::format("{},{},{}", time.iso(TimeScale::utc, 9), fmt::join(state.position_m, ","),
                        fmt::join(state.velocity_m_s, ","));
    if (sun) text += fmt::format(",{}", fmt::join(result.sun_m[k], ","));
    text += '\n';
  }
  return text;
}

EphemerisResult look_up(const EphemerisJob& job, Monitor& /*monitor*/) {
  const Kernels kernels(job.kernel);
  if (!job.until && (job.step_s || job.sun))
    throw InputError(fmt::format("`{}` needs `until`", job.step_s ? "step_s" : "sun"));
  EphemerisResult result{.time = job.time.value_or(Epoch())};
  if (!job.from_frame.empty() || !job.to_frame.empty()) {
    result.rotation = rotation_between(kernels, job, result.time);
    return result;
  }
  if (job.target.empty() || job.observer.empty())
    throw InputError("give `target` and `observer`, or `from_frame` and `to_frame`");
  result.target = job.target;
  result.observer = job.observer;
  result.frame = frame_or_j2000(job.frame);
  const Trajectory path = kernels.trajectory(job.target, job.observer, result.frame);
  result.state = path.at(result.time);
  if (!job.until) return result;

  const double step_s = job.step_s.value_or(usual_ephemeris_step_s);
  result.states = states_of_span(path, result.time, *job.until, step_s);
  if (job.sun) {
    const Trajectory sun = kernels.trajectory("SUN", job.observer, result.frame);
    for (const TimedState& row : result.states) result.sun_m.push_back(sun.at(row.time).position_m);
  }
  result.in_j2000 = {kernels.find_id(job.target).value_or(0),
                     kernels.find_id(job.observer).value_or(0),
                     states_of_span(kernels.trajectory(job.target, job.observer), result.time,
                                    *job.until, step_s)};
  return result;
}

}  // namespace

std::string EphemerisResult::title() const {
  return printable(fmt::format("{} from {} in {}", target, observer, frame));
}

Declaration declare(EphemerisJob& job) {
  return {
      "ephemeris",
      "Look up a state or a rotation in SPICE kernels",
      {Option("kernel", &job.kernel, "FILE", "Kernels or meta-kernels; later ones take precedence")
           .required(),
       Option("time", &job.time, "UTC", "When; with `until`, the first time").required(),
       {"target", &job.target, "NAME|ID", "Whose geometric state"},
       {"observer", &job.observer, "NAME|ID", "From where"},
       {"frame", &job.frame, "NAME", "In which frame (default J2000)"},
       {"from_frame", &job.from_frame, "NAME",
        "In place of those three: the rotation from this frame"},
       {"to_frame", &job.to_frame, "NAME", "To this one"},
       {"until", &job.until, "UTC", "Write the states up to this time as a table and an SPK"},
       Option("step_s", &job.step_s, "S", "The longest step between them (default {})")
           .by_default(usual_ephemeris_step_s)
           .at_least(1e-3),
       {"sun", &job.sun, "Add the Sun from the observer to the table"}}};
}

EphemerisResult run(const EphemerisJob& job, Observer& observer) {
  return monitored(job, observer, look_up);
}

void write_tables(const EphemerisResult& result, TableSink& tables) {
  if (!result.states.empty()) tables.open("ephemeris") << ephemeris_table(result);
}

void write(const EphemerisResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.states.empty()) return;
  write_spk(folder / "ephemeris.bsp", {&result.in_j2000, 1}, "Sampled by cometnav ephemeris");
}

Summary summarise(const EphemerisResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"time_utc", result.time.iso(TimeScale::utc, 6)}}};
  if (result.rotation) {
    const auto& [from, to, matrix] = *result.rotation;
    summary.json.update({{"from_frame", from}, {"to_frame", to}, {"matrix", json_of(matrix)}});
    summary.text = fmt::format("{} from {} at {} UTC\n", to, from, result.time.iso(TimeScale::utc));
    for (int row = 0; row < 3; ++row)
      summary.text += fmt::format("{:19.15f}\n", fmt::join(Eigen::Vector3d(matrix.row(row)), " "));
    return summary;
  }
  summary.json.update({{"target", result.target},
                       {"observer", result.observer},
                       {"frame", result.frame},
                       {"position_m", json_of(result.state.position_m)},
                       {"velocity_m_s", json_of(result.state.velocity_m_s)},
                       {"range_m", result.state.position_m.norm()}});
  if (!result.states.empty())
    summary.json.update({{"rows", result.states.size()}, {"out", folder.string()}});
  return summary;
}

}  // namespace cometnav::jobs
