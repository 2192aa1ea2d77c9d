#include <algorithm>
#include <cstring>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/files.hpp"

#include "commands/commands.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr double most_ephemeris_rows = 1e6;

Result rotation_between(const Kernels& kernels, const Arguments& arguments, const Epoch& time) {
  for (const char* name : {"--target", "--observer", "--frame", "--until"}) {
    if (arguments.has(name))
      throw InputError(fmt::format("{} is for states, not for frames", name));
  }
  const std::string from = arguments.has("--from-frame") ? arguments.text("--from-frame") : "J2000";
  const std::string to = arguments.has("--to-frame") ? arguments.text("--to-frame") : "J2000";
  const Eigen::Matrix3d matrix = kernels.to_from(to, from, time);
  Result result{{{"time_utc", time.iso(TimeScale::utc, 6)},
                 {"from_frame", from},
                 {"to_frame", to},
                 {"matrix", json_of(matrix)}},
                fmt::format("{} from {} at {} UTC\n", to, from, time.iso(TimeScale::utc))};
  for (int row = 0; row < 3; ++row) {
    result.text += fmt::format("{:19.15f}\n", fmt::join(Eigen::Vector3d(matrix.row(row)), " "));
  }
  return result;
}

std::vector<TimedState> states_of_span(const Trajectory& path, const Epoch& first,
                                       const Arguments& arguments) {
  const double span_s = Epoch::parse(arguments.text("--until"), TimeScale::utc) - first;
  if (!(span_s >= 1e-3)) arguments.reject("--until", "a time after --time");
  // Even steps that end on the last time: a short last step would spoil the SPK's polynomials.
  const double steps =
      std::max(1.0, std::ceil(span_s / arguments.number("--step-s", 1e-3).value_or(600) - 1e-9));
  if (steps > most_ephemeris_rows) {
    throw InputError(
        fmt::format("found {} steps, expected a million or fewer: raise --step-s", steps));
  }
  std::vector<TimedState> states;
  for (int k = 0; k <= static_cast<int>(steps); ++k) {
    const Epoch time = first + span_s * k / steps;
    states.push_back({time, path.at(time)});
  }
  return states;
}

std::string ephemeris_table(const std::vector<TimedState>& states, std::string title,
                            const std::optional<Trajectory>& sun) {
  // A spreadsheet splits a comment too, and a kernel may give a body any name.
  std::ranges::replace_if(
      title, [](char c) { return std::strchr(",;\"\t\n", c) != nullptr; }, ' ');
  std::string text = fmt::format("# Of {}\ntime_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s{}\n", title,
                                 sun ? ",sun_x_m,sun_y_m,sun_z_m" : "");
  for (const auto& [time, state] : states) {
    text += fmt::format("{},{},{}", time.iso(TimeScale::utc, 9), fmt::join(state.position_m, ","),
                        fmt::join(state.velocity_m_s, ","));
    if (sun) text += fmt::format(",{}", fmt::join(sun->at(time).position_m, ","));
    text += '\n';
  }
  return text;
}

void write_ephemeris_page(const std::filesystem::path& file, const std::string& title,
                          const std::vector<TimedState>& states) {
  std::vector<double> seconds;
  std::array<std::vector<double>, 3> axes_km;
  std::vector<double> ranges_km;
  for (const auto& [time, state] : states) {
    seconds.push_back(time - states.front().time);
    for (int axis = 0; axis < 3; ++axis) axes_km[axis].push_back(state.position_m(axis) / 1000);
    ranges_km.push_back(state.position_m.norm() / 1000);
  }
  report::Plot position({.time_origin = states.front().time}, {.label = "Position (km)"});
  for (int axis = 0; axis < 3; ++axis)
    position.line(seconds, axes_km[axis], {.name = std::string(1, "xyz"[axis])});
  report::Plot range({.time_origin = states.front().time}, {.label = "Range (km)"});
  range.line(seconds, ranges_km);
  report::Report(file, "Ephemeris", title)
      .finish(report::tiles({{"States", std::to_string(states.size())},
                             {"Step", fmt::format("{:.6g} s", seconds[1])}}) +
              report::side_by_side({report::figure(position.html(), "Geometric position"),
                                    report::figure(range.html(), "Distance")}));
}

Result run_ephemeris(const Arguments& arguments, Console& /*console*/) {
  const Epoch time = Epoch::parse(arguments.text("--time"), TimeScale::utc);
  const Kernels kernels(arguments.paths("--kernel"));
  for (const char* name : {"--step-s", "--sun", "--out"}) {
    if (arguments.has(name) && !arguments.has("--until")) {
      throw InputError(fmt::format("{} needs --until", name));
    }
  }
  if (arguments.has("--from-frame") || arguments.has("--to-frame")) {
    return rotation_between(kernels, arguments, time);
  }
  if (!arguments.has("--target") || !arguments.has("--observer")) {
    throw InputError("give --target and --observer, or --from-frame and --to-frame");
  }
  const std::string target = arguments.text("--target");
  const std::string observer = arguments.text("--observer");
  const std::string frame = arguments.has("--frame") ? arguments.text("--frame") : "J2000";
  const Trajectory path = kernels.trajectory(target, observer, frame);
  const Trajectory::State state = path.at(time);
  Result result{{{"time_utc", time.iso(TimeScale::utc, 6)},
                 {"target", target},
                 {"observer", observer},
                 {"frame", frame},
                 {"position_m", json_of(state.position_m)},
                 {"velocity_m_s", json_of(state.velocity_m_s)},
                 {"range_m", state.position_m.norm()}}};
  if (!arguments.has("--until")) return result;

  const std::string title = printable(fmt::format("{} from {} in {}", target, observer, frame));
  const std::vector<TimedState> states = states_of_span(path, time, arguments);
  std::optional<Trajectory> sun;
  if (arguments.has("--sun")) sun = kernels.trajectory("SUN", observer, frame);
  const std::string table = ephemeris_table(states, title, sun);
  const SpkSegment in_j2000{kernels.find_id(target).value_or(0),
                            kernels.find_id(observer).value_or(0),
                            states_of_span(kernels.trajectory(target, observer), time, arguments)};
  const std::filesystem::path folder = arguments.out_folder();
  write_spk(folder / "ephemeris.bsp", {&in_j2000, 1}, "Sampled by cometnav ephemeris");
  internal::write_atomically(folder / "ephemeris.csv", table);
  write_ephemeris_page(folder / "report.html", title, states);
  result.json["rows"] = states.size();
  result.json["out"] = folder.string();
  return result;
}

}  // namespace

Command ephemeris_command() {
  return {
      .name = "ephemeris",
      .summary = "Look up a state or a rotation in SPICE kernels",
      .example =
          "cometnav ephemeris --kernel rosetta.tm --time 2014-11-12T08:35:00 --target ROSETTA "
          "--observer 67P",
      .parameters =
          {option("--kernel", "FILE", "Kernels or meta-kernels; later ones take precedence")
               .repeated()
               .required(),
           option("--time", "UTC", "When; with --until, the first time").required(),
           option("--target", "NAME|ID", "Whose geometric state"),
           option("--observer", "NAME|ID", "From where"),
           option("--frame", "NAME", "In which frame (default J2000)"),
           option("--from-frame", "NAME", "In place of those three: the rotation from this frame"),
           option("--to-frame", "NAME", "To this one"),
           option("--until", "UTC", "Write the states up to this time as a table and an SPK"),
           option("--step-s", "S", "The longest step between them (default 600)"),
           flag("--sun", "Add the Sun from the observer to the table")},
      .writes = true,
      .run = run_ephemeris};
}

}  // namespace cometnav::cli
