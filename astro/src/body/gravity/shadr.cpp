// The PDS's SHADR: a header row of the radius in km, GM and its sigma in km^3/s^2, the degree, the
// order, the normalisation and a reference longitude and latitude; then rows of the degree, the
// order, C, S and their sigmas; then perhaps a covariance. Some archives have the rows alone.
#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "body/gravity/field_lines.hpp"

namespace cometnav::astro {
namespace {

constexpr std::size_t shadr_header_values = 8;

bool holds_only_numbers(const FieldLines& lines) {
  return !lines.words().empty() && std::ranges::all_of(lines.words(), [](std::string_view word) {
    return internal::parse_number(word).has_value();
  });
}

// Whatever the unit of length, GM over the cube of the radius gives a density. That shows a header
// with its values in another order, and the constant of 1 that marks a model of the shape.
void check_shadr_density(const FieldLines& lines) {
  const double radius = lines.positive_number(0);
  const double gm = lines.positive_number(1);
  const double density_kg_m3 =
      gm / gravitational_constant / (4 * std::numbers::pi / 3 * radius * radius * radius);
  if (gm == 1) lines.reject("found 1 for GM, which marks a model of the shape; expected gravity");
  if (density_kg_m3 > 1 && density_kg_m3 < 1e8) return;
  lines.reject(
      fmt::format("a radius of {:g} km and a GM of {:g} km^3/s^2 make a density of {:.2g} kg/m^3; "
                  "expected the radius first, then GM",
                  radius, gm, density_kg_m3));
}

// Returns the degree.
int read_shadr_header(const FieldLines& lines, GravityFile& field) {
  check_shadr_density(lines);
  field.format = "SHADR";
  field.reference_radius_m = 1e3 * lines.number(0);
  field.gm_m3_s2 = 1e9 * lines.number(1);
  if (lines.number(2) > 0) field.gm_sigma_m3_s2 = 1e9 * lines.number(2);
  if (const double state = lines.number(5); state == 0 || state == 1) field.normalised = state == 1;
  if (lines.number(6) != 0 || lines.number(7) != 0)
    lines.reject("found a reference longitude or latitude, expected both to be zero");
  return lines.degree(3);
}

// A label, a title or the columns' names.
void skip_shadr_preamble(FieldLines& lines) {
  const bool labelled =
      lines.word(0).starts_with("PDS_VERSION_ID") || lines.word(0).starts_with("CCSD");
  while (labelled && !lines.is("END") && lines.next()) {
  }
  while (!lines.words().empty() && !internal::parse_number(lines.word(0))) lines.next();
  if (!lines.words().empty()) return;
  lines.reject(labelled ? "found a PDS label alone, expected the table that it describes"
                        : "found no coefficients, expected a SHADR table or an ICGEM file");
}

}  // namespace

// The first two rows of any field are known.
bool starts_as_shadr(FieldLines lines) {
  if (lines.words().size() == shadr_header_values && holds_only_numbers(lines)) lines.next();
  const auto is_row = [&] {
    return holds_only_numbers(lines) && (lines.words().size() == 4 || lines.words().size() == 6);
  };
  if (!is_row() || lines.word(1) != "0") return false;
  const std::string_view degree = lines.word(0);
  if (!lines.next() || !is_row()) return false;
  if (degree == "0") return lines.word(0) == "1" && lines.word(1) == "0";
  return (degree == "1" || degree == "2") && lines.word(0) == degree && lines.word(1) == "1";
}

GravityFile read_shadr(FieldLines& lines, FieldTerms& terms) {
  GravityFile field{.format = "SHADR, with no header"};
  skip_shadr_preamble(lines);
  int stated_degree = 0;
  if (lines.words().size() == shadr_header_values) {
    stated_degree = read_shadr_header(lines, field);
    if (!lines.next()) lines.reject("found the end of the file, expected coefficients");
  }
  const std::size_t width = lines.words().size() == 4 ? 4 : 6;
  std::size_t covariances = 0;
  do {
    const std::size_t count = lines.words().size();
    if (count == 8 && internal::parse_integer(lines.word(2)) &&
        internal::parse_integer(lines.word(3)) && stated_degree > 0) {
      ++covariances;
    } else if (count == width) {
      terms.add(lines, 0);
    } else {
      lines.reject(fmt::format("found {} values, expected the degree, the order, C and S{}", count,
                               width == 6 ? ", and their two sigmas" : ""));
    }
  } while (lines.next());
  if (covariances > 0)
    field.warnings.push_back(fmt::format("{} rows of the covariance are left out", covariances));
  terms.move_into(field, stated_degree);
  return field;
}

}  // namespace cometnav::astro
