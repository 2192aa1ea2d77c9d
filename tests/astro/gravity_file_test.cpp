#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/gravity_file.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

const std::string shadr_header =
    " 1.6E+01, 4.0E-04, 2.0E-09,    2,    2,    1, 0.0E+00, 0.0E+00   \r\n";
const std::string shadr_rows =
    "    1,    0, 0.0E+00, 0.0E+00, 0.0E+00, 0.0E+00\r\n    1,    1, 0.0E+00, 0.0E+00, 0.0E+00, "
    "0.0E+00\r\n"
    "    2,    0,-5.0E-02, 0.0E+00, 1.0E-06, 0.0E+00\r\n    2,    1, 1.0E-03, 0.0E+00, 1.0E-06, "
    "1.0E-06\r\n"
    "    2,    2, 8.0E-02,-3.0E-02, 1.0E-06, 1.0E-06\r\n";
const std::string icgem_head =
    "A made-up field. Its\nradius is the usual one.\nbegin_of_head ====\nproduct_type "
    "gravity_field\n"
    "gravity_constant 0.4D+06\nradius 16000.0\nmax_degree 2\nkey L M C S\nend_of_head====\n";
const std::string icgem_rows =
    "gfc 0 0 1.0 0.0\ngfc 2 0 -5d-2 0\ngfc 2 1 1e-3 0\ngfc 2 2 0.08 -0.03\n";

Body body_with_field(const std::string& field, const std::string& keys = "",
                     const std::string& more = "") {
  const test::Scratch scratch;
  scratch.write("field.tab", field);
  return read_body(scratch.write("body.yaml", more + "harmonics: {file: field.tab" + keys + "}\n"));
}

std::string field_refusal(const std::string& field, const std::string& keys = "",
                          const std::string& more = "") {
  return test::error_of([&] { body_with_field(field, keys, more); });
}

// The factors of degree 2 are the roots of 5, 5/3 and 5/12.
void expect_made_field(const Body& body) {
  const HarmonicCoefficients field = body.harmonics.value_or(HarmonicCoefficients{});
  EXPECT_DOUBLE_EQ(field.reference_radius_m, 16'000);
  ASSERT_GE(field.terms.size(), 3U);
  const auto degree_2 = std::span(field.terms).last(3);
  EXPECT_NEAR(degree_2[0].c, -0.05 * std::sqrt(5), 1e-15);
  EXPECT_NEAR(degree_2[1].c, 0.001 * std::sqrt(5 / 3.0), 1e-15);
  EXPECT_NEAR(degree_2[2].c, 0.08 * std::sqrt(5 / 12.0), 1e-15);
  EXPECT_NEAR(degree_2[2].s, -0.03 * std::sqrt(5 / 12.0), 1e-15);
}

TEST(GravityFile, EveryFormGivesTheSameField) {
  const std::string shadr = shadr_header + shadr_rows;
  for (const std::string& text : {shadr, icgem_head + icgem_rows,
                                  "PDS_VERSION_ID = PDS3\nNOTE = \"in\n2001\"\nEND\n" + shadr}) {
    const Body body = body_with_field(text);
    expect_made_field(body);
    EXPECT_DOUBLE_EQ(body.required_gm_m3_s2(), 4e5);
    EXPECT_THAT(body.warnings, testing::IsEmpty());
  }
  EXPECT_DOUBLE_EQ(body_with_field(shadr_header + shadr_rows).gm_sigma_m3_s2.value_or(0), 2);
  expect_made_field(body_with_field(shadr_rows, ", normalised: true, reference_radius_m: 16000"));
  const Body in_metres =
      body_with_field("16000, 4e5, 0, 2, 2, 1, 0, 0\n" + shadr_rows, ", reference_radius_m: 16000");
  expect_made_field(in_metres);
  EXPECT_DOUBLE_EQ(in_metres.required_gm_m3_s2(), 4e5);
  expect_made_field(read_body(test::Scratch().write(
      "b.yaml",
      "harmonics: {reference_radius_m: 16000, normalised: true, coefficients: "
      "{C20: -0.05, C21: 0.001, C22: 0.08, S22: -0.03}}")));
  const Body plain = body_with_field("norm unnormalized\n" + icgem_head + icgem_rows);
  EXPECT_EQ(plain.harmonics.value_or(HarmonicCoefficients{}).terms.at(0).c, -0.05);
}

TEST(GravityFile, NormalisedFunctionsHaveAMeanSquareOfOne) {
  constexpr int steps = 4000;
  for (const auto& [degree, order] : {std::pair{3, 0}, {7, 4}, {15, 15}, {60, 31}}) {
    double mean_square = 0;
    for (int k = 0; k < steps; ++k) {
      const double value = harmonic_normalisation(degree, order) *
                           std::assoc_legendre(degree, order, (2 * k + 1.0) / steps - 1);
      mean_square += value * value * (order == 0 ? 1 : 0.5) / steps;
    }
    EXPECT_NEAR(mean_square, 1, 1e-4) << degree;
  }
  EXPECT_TRUE(std::isnormal(
      1e-15 * harmonic_normalisation(highest_normalised_degree, highest_normalised_degree)));
}

TEST(GravityFile, SaysWhatItLeavesOut) {
  const auto warnings = [](const std::string& field, const std::string& keys = "",
                           const std::string& more = "") {
    return body_with_field(field, keys, more).warnings;
  };
  const auto only = [](const char* part) { return testing::ElementsAre(HasSubstr(part)); };
  EXPECT_THAT(warnings(icgem_head + icgem_rows + "trnd 2 0 1e-9 0\n"), only("1 rows of trends"));
  EXPECT_THAT(warnings(icgem_head + "gfct 2 0 -0.05 0 20050101\n"), only("2 rows up to degree 2"));
  EXPECT_THAT(warnings(shadr_header + shadr_rows + "2,0,2,0,1e-12,0,0,0\n"), only("covariance"));
  EXPECT_THAT(warnings(shadr_header + shadr_rows, "", "gm_m3_s2: 4.1e5\n"), only("which is used"));
  std::string deep = "16, 4e-4, 0, 150, 150, 1, 0, 0\n";
  for (int degree = 2; degree <= 150; ++degree) {
    for (int order = 0; order <= degree; ++order)
      deep += fmt::format("{} {} 1e-9 0\n", degree, order);
  }
  EXPECT_THAT(warnings(deep), only("cut at 140"));
  EXPECT_EQ(
      body_with_field(deep, ", degree: 3").harmonics.value_or(HarmonicCoefficients{}).terms.size(),
      7U);
}

TEST(GravityFile, NamesWhatIsWrong) {
  const std::string shadr = shadr_header + shadr_rows;
  EXPECT_THAT(field_refusal(shadr_rows, ", normalised: true"), HasSubstr("add reference_radius_m"));
  EXPECT_THAT(field_refusal(shadr_rows, ", reference_radius_m: 1"), HasSubstr("add \"normalised"));
  EXPECT_THAT(field_refusal(shadr, ", normalised: false"), HasSubstr("says otherwise"));
  EXPECT_THAT(field_refusal(shadr, ", reference_radius_m: 17000"), HasSubstr("for 16000 m"));
  EXPECT_THAT(field_refusal(shadr, "", "gm_m3_s2: 4e-4\n"), HasSubstr("same body and units"));
  EXPECT_THAT(field_refusal(shadr, ", degree: 3"), HasSubstr("the rows reach 2"));
  EXPECT_THAT(field_refusal(shadr + "2,2,0,0,0,0\n"),
              HasSubstr("line 7: found degree 2 and order 2 a second"));
  EXPECT_THAT(field_refusal(shadr + "2,3,0,0,0,0\n"), HasSubstr("the degree first"));
  EXPECT_THAT(field_refusal(shadr + "3,0,1"), HasSubstr("found 3 values"));
  EXPECT_THAT(field_refusal("16, 1, 0, 2, 2, 1, 0, 0\n" + shadr_rows),
              HasSubstr("model of the shape"));
  EXPECT_THAT(field_refusal("4e5, 16000, 0, 2, 2, 1, 0, 0\n" + shadr_rows),
              HasSubstr("the radius first"));
  EXPECT_THAT(field_refusal("1738000, 4.9e12, 0, 2, 2, 1, 0, 0\n" + shadr_rows),
              HasSubstr("in metres"));
  EXPECT_THAT(field_refusal("PDS_VERSION_ID = PDS3\nEND\n"), HasSubstr("label alone"));
  EXPECT_THAT(field_refusal("product_type topography\n" + icgem_head),
              HasSubstr("expected gravity_field"));
  EXPECT_THAT(field_refusal("format icgem2.0\n" + icgem_head + "gfct 2 0 1 0\n"),
              HasSubstr("piece by piece"));
}

}  // namespace
}  // namespace cometnav
