#include "commands/commands.hpp"
#include "orbit/job.hpp"

namespace cometnav::cli {

Command od_command() {
  return {.name = "od",
          .summary = "Determine an orbit, and the comet's mass, field and spin, from a run file",
          .example = "cometnav od fit_gravity.yaml --out orbit",
          .parameters =
              std::vector{positional(
                  "RUN", "A YAML file with the model, the measurements and what to solve for")} +
              kernel_id_parameters(),
          .writes = true,
          .may_write = orbit_file_names(),
          .run = [](const Arguments& arguments, Console& console) {
            return run_orbit_job({.run_file = arguments.path("RUN"),
                                  .out_folder = arguments.out_folder(),
                                  .kernel_ids = kernel_ids(arguments)},
                                 console);
          }};
}

}  // namespace cometnav::cli
