#include "cometnav/astro/gravity_file.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "body/gravity/field_lines.hpp"

namespace cometnav {

GravityFile read_gravity_file(const std::filesystem::path& file, std::optional<int> degree) {
  constexpr std::size_t largest_bytes = std::size_t{256} << 20;
  if (degree && (*degree < 1 || *degree > highest_normalised_degree)) {
    throw InputError(file, fmt::format("degree {} was asked for, expected 1 to {}, the limit",
                                       *degree, highest_normalised_degree));
  }
  const std::string text = internal::read_text(file, largest_bytes);
  astro::FieldLines lines(file, text);
  if (!lines.next()) throw InputError(file, "found no data, expected a gravity field");
  astro::FieldTerms terms(degree.value_or(highest_normalised_degree));
  GravityFile field = astro::starts_as_icgem(lines) ? astro::read_icgem(lines, terms)
                                                    : astro::read_shadr(lines, terms);
  if (field.terms.empty())
    throw InputError(file, "found no coefficients of the degrees wanted, expected a gravity field");
  if (degree > field.degree) {
    throw InputError(
        file, fmt::format("degree {} was asked for, but the rows reach {}", *degree, field.degree));
  }
  if (!degree && field.degree > highest_normalised_degree) {
    field.warnings.push_back(fmt::format("the field of degree {} is cut at {}, the limit",
                                         field.degree, highest_normalised_degree));
  }
  return field;
}

bool has_gravity_file_signature(const std::filesystem::path& file) {
  const std::string head = internal::decode_text(internal::read_head(file, 1 << 16));
  astro::FieldLines lines(file, head);
  return lines.next() && (astro::starts_as_icgem(lines) || astro::starts_as_shadr(lines));
}

double harmonic_normalisation(int degree, int order) {
  double factor = std::sqrt((order == 0 ? 1.0 : 2.0) * (2 * degree + 1));
  for (int k = degree - order + 1; k <= degree + order; ++k) factor /= std::sqrt(k);
  return factor;
}

}  // namespace cometnav
