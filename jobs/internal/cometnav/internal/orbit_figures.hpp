// What the tables, the summary and the report of an orbit share.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

/// The residuals of one type in one group. The sums leave out those that were edited.
struct ResidualSeries {
  std::uint32_t group = 0;
  Residual::Type type = Residual::Type::x;
  std::string name;  ///< These two are as the observable's model gives them.
  std::string unit;
  std::vector<const Residual*> used;
  std::vector<const Residual*> edited;
  double mean = 0;
  double rms = 0;
  double normalised_rms = 0;
};

/// By group, then by type.
std::vector<ResidualSeries> residual_series(const OrbitSolution& solution);

const char* name_of(OrbitStatus status);

const char* name_of(Role role);

const char* name_of(Suspect::Kind kind);

std::string group_name(const OrbitSolution& solution, std::uint32_t group);

/// Whether it is a constant, a first state, or derived from those.
bool is_headline(const ParameterEstimate& parameter);

/// To the place of the second digit of its sigma.
std::string rounded_to_sigma(double value, double sigma);

}  // namespace cometnav::jobs
