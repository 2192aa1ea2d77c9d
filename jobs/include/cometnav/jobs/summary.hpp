// A result in brief, as its command prints it. The paths in it are those of the folder that the
// result is written to.
#pragma once

#include <string>
#include <string_view>

#include <Eigen/Core>
#include <nlohmann/json.hpp>

namespace cometnav::jobs {

using Json = nlohmann::ordered_json;

struct Summary {
  Json json = Json::object();
  /// For people. If it is empty, the JSON's outline serves.
  std::string text;
};

/// A list for a vector; a list of rows for a matrix.
Json json_of(const Eigen::Ref<const Eigen::MatrixXd>& values);

/// A line a key, with the values aligned and nested objects indented.
std::string outline(const Json& object);

/// Text from files made safe for a terminal: no control characters but line breaks and tabs.
std::string printable(std::string_view text);

}  // namespace cometnav::jobs
