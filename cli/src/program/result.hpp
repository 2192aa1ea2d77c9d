#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <Eigen/Core>
#include <nlohmann/json.hpp>

namespace cometnav::cli {

using Json = nlohmann::ordered_json;

struct Result {
  /// Printed with --json. The program adds "status", and "reason" or "warnings" if there are any.
  Json json = Json::object();
  /// Printed without it. If this is empty, the JSON is printed as an outline.
  std::string text;
  /// Why the command ran but found nothing. If there is a reason, the exit status is 1.
  std::string no_result_reason;
  /// If set, runs once the files are in their places.
  std::function<void()> once_published;
};

/// A list for a vector; a list of rows for a matrix.
Json json_of(const Eigen::Ref<const Eigen::MatrixXd>& values);

/// A line a key, with the values aligned and nested objects indented.
std::string outline(const Json& object);

/// Text from files made safe for a terminal: no control characters but line breaks and tabs.
std::string printable(std::string_view text);

}  // namespace cometnav::cli
