#pragma once

#include <string_view>

#include "cometnav/jobs/gravity.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/lander/gravity.hpp"

namespace cometnav::jobs {

Options options_of(StatedGravity& stated, std::string_view default_model = "polyhedron");
GravityOptions gravity_options(const StatedGravity& stated,
                               GravityModel default_model = GravityModel::polyhedron);

}  // namespace cometnav::jobs
