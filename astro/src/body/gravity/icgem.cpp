// ICGEM: a header of keywords and prose up to end_of_head, then rows of a key, the degree, the
// order, C and S. GM and the radius are in SI.
#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "body/gravity/field_lines.hpp"

namespace cometnav::astro {
namespace {

bool ends_icgem_head(const FieldLines& lines) {
  return internal::lower_case(lines.word(0)).starts_with("end_of_head");
}

// Prose may start with a keyword too, so only a keyword with a value of its kind counts.
void read_icgem_keyword(const FieldLines& lines, GravityFile& field, int& stated_degree) {
  if (lines.words().size() < 2) return;
  const std::string value = internal::lower_case(lines.word(1));
  if (internal::parse_number(value)) {
    // The Earth's is earth_gravity_constant; other bodies drop or change the prefix.
    if (internal::lower_case(lines.word(0)).ends_with("gravity_constant"))
      field.gm_m3_s2 = lines.positive_number(1);
    if (lines.is("radius")) field.reference_radius_m = lines.positive_number(1);
    if (lines.is("max_degree")) stated_degree = lines.degree(1);
  } else if (lines.is("product_type") && value != "gravity_field") {
    lines.reject("found " + internal::quoted_excerpt(value) + ", expected gravity_field");
  } else if (lines.is("norm") && lines.words().size() == 2) {
    if (value != "fully_normalized" && value != "unnormalized") {
      lines.reject("found " + internal::quoted_excerpt(value) +
                   ", expected fully_normalized or unnormalized");
    }
    field.normalised = value == "fully_normalized";
  } else if (lines.is("format") && value == "icgem2.0") {
    field.format = "ICGEM 2.0";
  }
}

}  // namespace

bool starts_as_icgem(FieldLines lines) {
  do {
    if (ends_icgem_head(lines)) return true;
  } while (lines.next());
  return false;
}

GravityFile read_icgem(FieldLines& lines, FieldTerms& terms) {
  GravityFile field{.format = "ICGEM", .normalised = true};  // the format's default
  int stated_degree = 0;
  for (; !ends_icgem_head(lines); lines.next()) read_icgem_keyword(lines, field, stated_degree);
  if (!field.gm_m3_s2 || !field.reference_radius_m)
    lines.reject("the header ends without both gravity_constant and radius");

  std::size_t changes = 0;
  while (lines.next()) {
    if (lines.is("gfct") && field.format != "ICGEM")
      lines.reject("found a field that changes piece by piece with time, expected a static one");
    if (lines.is("gfc") || lines.is("gfct")) {
      terms.add(lines, 1);
    } else if (lines.is("trnd") || lines.is("dot") || lines.is("acos") || lines.is("asin")) {
      ++changes;
    } else {
      lines.reject("found " + internal::quoted_excerpt(lines.word(0)) +
                   ", expected gfc, gfct, trnd, dot, acos or asin");
    }
  }
  if (changes > 0) {
    field.warnings.push_back(fmt::format(
        "{} rows of trends and periodic terms are left out, so the field is static", changes));
  }
  terms.move_into(field, stated_degree);
  return field;
}

}  // namespace cometnav::astro
