// The options of every command that needs a body's gravity.
#pragma once

#include <string>
#include <vector>

#include "cometnav/lander/gravity.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// --model, --tolerance, --recentre, --degree and --harmonics-from.
std::vector<Parameter> gravity_parameters(std::string_view default_model = "polyhedron");

/// `defaults` with what the user gave. An option that the model would ignore is an error.
GravityOptions gravity_options(const Arguments& arguments, GravityOptions defaults = {});

/// For people, such as "fast, to 1e-05, recentred".
std::string describe(const GravityOptions& options);

}  // namespace cometnav::cli
