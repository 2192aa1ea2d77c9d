// The arguments of every command that measures landmarks in frames.
#pragma once

#include <vector>

#include "landmarks/job.hpp"

namespace cometnav::cli {

/// --photometry, --search-fields, --pointing-sigma-deg and --gamma.
std::vector<Parameter> finder_parameters();
FinderOptions finder_options(const Arguments& arguments);

std::vector<Parameter> landmark_parameters();
LandmarkJob landmark_job(const Arguments& arguments);

}  // namespace cometnav::cli
