// Spherical-harmonic gravity fields as the archives hold them: the PDS's SHADR tables and ICGEM's
// files. docs/reference/files.md gives the formats. Normalised coefficients are those of geodesy,
//
//   C_nm = N_nm (normalised C_nm),   N_nm^2 = (2 - delta_m0) (2 n + 1) (n - m)! / (n + m)!.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"

namespace cometnav {

/// Past this degree, coefficients that are not normalised underflow a double.
inline constexpr int highest_normalised_degree = 140;

/// What the file states, and no more.
struct GravityFile {
  std::string format;
  std::optional<double> reference_radius_m;
  std::optional<double> gm_m3_s2;
  std::optional<double> gm_sigma_m3_s2;
  std::optional<bool> normalised;
  int degree = 0;  ///< The highest in the file, which may be above those kept.
  /// As stored, from degree 1, in order of degree and order.
  std::vector<HarmonicCoefficients::Term> terms;
  std::vector<std::string> warnings;
};

/// Keeps the terms up to `degree`, or else up to the highest that can be used. Throws InputError.
GravityFile read_gravity_file(const std::filesystem::path& file, std::optional<int> degree = {});

/// Whether the file starts as a SHADR table or an ICGEM file does.
bool has_gravity_file_signature(const std::filesystem::path& file);

/// N_nm.
double harmonic_normalisation(int degree, int order);

}  // namespace cometnav
