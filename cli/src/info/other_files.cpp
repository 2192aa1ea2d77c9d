#include "info/descriptions.hpp"

namespace cometnav::cli {

Json describe_body(const Body& body) {
  Json json{{"kind", "body"}, {"name", body.name}, {"has_rotation", body.rotation.has_value()}};
  if (body.gm_m3_s2) json["gm_m3_s2"] = *body.gm_m3_s2;
  if (body.harmonics) {
    int degree = 0;
    for (const auto& term : body.harmonics->terms) degree = std::max(degree, term.degree);
    json["harmonics"] = {{"reference_radius_m", body.harmonics->reference_radius_m},
                         {"degree", degree}};
  }
  if (body.shape) json["shape"] = {{"file", body.shape->file.string()}};
  return json;
}

Json describe_table(const Table& table) {
  return {{"kind", "table"}, {"rows", table.rows()}, {"columns", table.column_names()}};
}

}  // namespace cometnav::cli
