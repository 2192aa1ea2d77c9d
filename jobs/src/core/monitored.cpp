#include "cometnav/internal/monitored.hpp"

#include "cometnav/internal/input_guard.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

void admit(const Options& options, Monitor& monitor) {
  monitor.throw_if_cancelled();
  for (const Option& option : options) option.check();
  warn_of_inputs(input_files(options), monitor);
}

}  // namespace cometnav::jobs
