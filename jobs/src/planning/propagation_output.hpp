// The tables and the figures of a propagation, which `target` gives too.
#pragma once

#include <string>
#include <vector>

#include "cometnav/jobs/propagate.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {

void write_propagation_tables(const OrbitRun& run, const Propagation& propagation,
                              TableSink& tables);
/// Those that only some runs write.
std::vector<std::string> propagation_file_names();

/// Adds the last state and the events.
void summarise_propagation(const Propagation& propagation, Summary& summary);

}  // namespace cometnav::jobs
