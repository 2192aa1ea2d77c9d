// The arguments of every command that measures landmarks in frames.
#pragma once

#include <vector>

#include "landmarks/job.hpp"

namespace cometnav::cli {

std::vector<Parameter> landmark_parameters();
LandmarkJob landmark_job(const Arguments& arguments);

}  // namespace cometnav::cli
