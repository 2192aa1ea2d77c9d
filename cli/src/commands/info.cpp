#include <algorithm>

#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "commands/commands.hpp"
#include "info/descriptions.hpp"
#include "program/frame_options.hpp"

namespace cometnav::cli {
namespace {

bool has_extension(const std::filesystem::path& file,
                   std::initializer_list<std::string_view> known) {
  std::filesystem::path name = internal::lower_case(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  return std::find(known.begin(), known.end(), name.extension().string()) != known.end();
}

Json describe_file(const std::filesystem::path& file, const Arguments& arguments,
                   Console& console) {
  if (has_extension(file, {".yaml", ".yml"})) {
    const internal::YamlNode root = internal::YamlNode::read(file);
    if (root.find("camera_version") || root.find("width") || root.find("base")) {
      return describe_camera_model(read_camera_file(file));
    }
    return describe_body(read_body(file));
  }
  if (!has_frame_signature(file) && has_extension(file, {".csv", ".tsv", ".txt", ".tab"})) {
    return describe_table(Table::read(file));
  }
  Frame frame = frame_reader(arguments).read(file);
  Json description = describe_frame(frame);
  description["cleaning"] = describe_cleaning(clean_frame(frame, cleaning_options(arguments)));
  warn_about(frame, console);
  return description;
}

Result run_info(const Arguments& arguments, Console& console) {
  Result result;
  result.json["file"] = arguments.text("FILE");
  result.json.update(describe_file(arguments.path("FILE"), arguments, console));
  return result;
}

}  // namespace

Command info_command() {
  const std::vector own{positional("FILE", "A frame, mesh, body file, camera file or table")};
  return {.name = "info",
          .summary = "Say what a file holds",
          .example = "cometnav info ROS_CAM1_20141024T113435.LBL",
          .parameters = own + frame_parameters() + cleaning_parameters(),
          .run = run_info};
}

}  // namespace cometnav::cli
