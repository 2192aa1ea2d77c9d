#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"

#include "lander/flight_output.hpp"
#include "lander/rebound_output.hpp"

namespace cometnav::cli {
namespace {

Json json_of_bounce(const std::string& name, const Bounce& bounce) {
  Json json{{"name", name},
            {"time_utc", bounce.time.iso(TimeScale::utc, 6)},
            {"position_m", json_of(bounce.place.position_m)},
            {"normal", json_of(bounce.place.normal)},
            {"velocity_in_m_s", bounce.velocity_in_m_s ? json_of(*bounce.velocity_in_m_s) : Json()},
            {"velocity_out_m_s", json_of(bounce.velocity_out_m_s)}};
  if (const auto kept = bounce.coefficients()) {
    json.update({{"normal_restitution", kept->restitution.normal},
                 {"tangential_restitution", kept->restitution.tangential},
                 {"rebound_angle_deg", degrees(kept->rebound_angle_rad)},
                 {"absorption", kept->absorption}});
  }
  return json;
}

Json json_of_history(const ReboundRun& run, const BounceHistory& history) {
  Json json = Json::object();
  if (!run.family.spread.empty()) json["expected_error_m"] = history.expected_error_m;
  for (std::size_t k = 0; k < history.contacts.size(); ++k) {
    json["contacts"].push_back(json_of_bounce(run.contact_name(k), history.contacts[k]));
  }
  for (const ConstraintCheck& check : history.checks) {
    json["constraints"].push_back({{"name", check.name},
                                   {"value", check.miss},
                                   {"limit", check.tolerance},
                                   {"unit", check.unit},
                                   {"holds", check.holds()}});
  }
  return json;
}

}  // namespace

std::string ReboundRun::contact_name(std::size_t index) const {
  return index < contacts.size() ? contacts[index].name : fmt::format("contact {}", index + 1);
}

std::string ReboundRun::failure() const {
  if (!family.solutions.empty()) return {};
  if (!family.nearest_miss) return "no hop could be aimed from one contact to the next";
  std::string text = "no history meets every constraint. In the nearest,";
  for (const ConstraintCheck& check : family.nearest_miss->checks) {
    if (check.holds()) continue;
    text += fmt::format(" {} is {} {} over its limit of {};", check.name,
                        internal::significant(check.miss - check.tolerance, 3), check.unit,
                        internal::significant(check.tolerance, 3));
  }
  text.back() = '.';
  return text;
}

Result rebound_summary(const ReboundRun& run) {
  const ReboundFamily& family = run.family;
  Result result{.json = {{"solutions", Json::array()}}, .no_result_reason = run.failure()};
  if (family.nearest_miss) result.json["nearest_miss"] = json_of_history(run, *family.nearest_miss);
  if (family.solutions.empty()) return result;
  for (const BounceHistory& history : family.solutions)
    result.json["solutions"].push_back(json_of_history(run, history));

  if (!family.spread.empty()) {
    result.json["histories_found"] = family.histories_found;
    result.text =
        fmt::format("{} distinct solutions span the {} histories found. The most central:\n",
                    family.solutions.size(), family.histories_found);
  }
  const std::vector<Bounce>& best = family.solutions.front().contacts;
  for (std::size_t k = 0; k < best.size(); ++k) {
    result.text +=
        fmt::format("  {:<14} {} at {} m, leaving at {:.3f} m/s", run.contact_name(k),
                    best[k].time.iso(TimeScale::utc, 0), vector_text(best[k].place.position_m, 0),
                    best[k].velocity_out_m_s.norm());
    if (k < family.spread.size()) {
      const ReboundFamily::Spread& spread = family.spread[k];
      result.text += fmt::format("; the family spans {:.0f} m", spread.width_m);
      result.json["spread"].push_back({{"name", run.contact_name(k)},
                                       {"width_m", spread.width_m},
                                       {"earliest_utc", spread.earliest.iso(TimeScale::utc)},
                                       {"latest_utc", spread.latest.iso(TimeScale::utc)},
                                       {"least_speed_out_m_s", spread.least_speed_out_m_s},
                                       {"greatest_speed_out_m_s", spread.greatest_speed_out_m_s}});
    }
    result.text += '\n';
  }
  return result;
}

}  // namespace cometnav::cli
