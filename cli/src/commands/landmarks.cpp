#include "commands/commands.hpp"
#include "landmarks/options.hpp"

namespace cometnav::cli {

Command landmarks_command() {
  return {.name = "landmarks",
          .summary = "Measure landmarks in raw frames",
          .example = "cometnav landmarks ROS_CAM1_*.LBL --body 67p.yaml --out landmarks",
          .parameters = landmark_parameters(),
          .writes = true,
          .run = [](const Arguments& arguments, Console& console) {
            return run_landmark_job(landmark_job(arguments), console);
          }};
}

}  // namespace cometnav::cli
