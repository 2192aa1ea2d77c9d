#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"

#include "lander/descent_output.hpp"
#include "lander/flight_output.hpp"

namespace cometnav::cli {
namespace {

Json json_of_offset(const GroundState& touchdown, const GroundState& reference) {
  return {{"delay_s", touchdown.time - reference.time},
          {"distance_m", (touchdown.position_m - reference.position_m).norm()}};
}

void add_comparison(const DescentRun& run, Result& result) {
  for (const ModelTrial& trial : run.trials) {
    Json entry{{"model", trial.name}, {"touches_down", trial.flight.contact.has_value()}};
    std::string outcome = "no touchdown";
    if (trial.flight.contact) {
      entry.update(json_of_offset(trial.flight.end, run.reference()));
      entry["speed_m_s"] = trial.flight.end.velocity_m_s.norm();
      outcome = fmt::format("{:+7.1f} s {:7.1f} m", entry["delay_s"].get<double>(),
                            entry["distance_m"].get<double>());
    }
    result.text += fmt::format("  {:<44}{}\n", trial.name, outcome);
    result.json["comparison"].push_back(entry);
  }
}

void add_dispersion(const DescentRun& run, const LandingSpread& spread, Result& result) {
  Json& json = result.json["dispersion"];
  json = {{"touchdowns", spread.touchdowns.size()},
          {"misses", spread.misses},
          {"probability", run.probability}};
  result.text += fmt::format("Dispersion:  {} touch down and {} miss\n", spread.touchdowns.size(),
                             spread.misses);
  if (spread.touchdowns.empty()) return;
  json.update({{"centre_m", json_of(spread.centre_m)},
               {"major_axis_m", json_of(spread.major_axis_m)},
               {"minor_axis_m", json_of(spread.minor_axis_m)},
               {"window_opens_utc", spread.window_opens.iso(TimeScale::utc)},
               {"window_closes_utc", spread.window_closes.iso(TimeScale::utc)}});
  result.text +=
      fmt::format("  {} % within an ellipse of {:.0f} by {:.0f} m, and from {} to {}\n",
                  internal::significant(100 * run.probability, 4), 2 * spread.major_axis_m.norm(),
                  2 * spread.minor_axis_m.norm(), spread.window_opens.iso(TimeScale::utc, 0),
                  spread.window_closes.iso(TimeScale::utc, 0));
}

}  // namespace

GroundState DescentRun::reference() const {
  const GroundState& nominal = descent.flight.end;
  if (scenario.contacts.empty()) return nominal;
  const KnownContact& known = scenario.contacts.front();
  return {known.time.value_or(nominal.time), known.position_m.value_or(nominal.position_m)};
}

Result descent_summary(const DescentRun& run) {
  const Descent& descent = run.descent;
  Result result{.json = {{"gravity", run.gravity},
                         {"fitted", descent.fitted},
                         {"release_velocity_m_s", json_of(descent.release.velocity_m_s)}},
                .text = fmt::format("Release:     {} m/s in J2000{}\n",
                                    vector_text(descent.release.velocity_m_s, 5),
                                    descent.fitted ? ", fitted" : ""),
                .no_result_reason = descent.failure};
  if (!descent.failure.empty()) return result;

  const GroundState& end = descent.flight.end;
  const double descent_angle_deg = degrees(std::acos(
      std::min(1.0, -descent.flight.contact.value().normal.dot(end.velocity_m_s.normalized()))));
  result.json["touchdown"] = {
      {"time_utc", end.time.iso(TimeScale::utc)},   {"position_m", json_of(end.position_m)},
      {"speed_m_s", end.velocity_m_s.norm()},       {"velocity_m_s", json_of(end.velocity_m_s)},
      {"angle_from_normal_deg", descent_angle_deg}, {"flight_s", descent.flight.duration_s()}};
  result.text +=
      fmt::format("Touchdown:   {} at {} m, {:.3f} m/s, {:.0f} degrees from the normal\n",
                  end.time.iso(TimeScale::utc, 1), vector_text(end.position_m, 1),
                  end.velocity_m_s.norm(), descent_angle_deg);
  if (!run.scenario.contacts.empty()) {
    const Json offset = json_of_offset(end, run.reference());
    result.json["from_known_contact"] = offset;
    result.text += fmt::format("             {:+.1f} s and {:.1f} m from {}\n",
                               offset["delay_s"].get<double>(), offset["distance_m"].get<double>(),
                               run.scenario.contacts.front().name);
  }
  if (!run.trials.empty()) result.text += "Other models, from the same release:\n";
  add_comparison(run, result);
  if (run.spread) add_dispersion(run, *run.spread, result);
  return result;
}

}  // namespace cometnav::cli
