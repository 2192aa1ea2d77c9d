#include "cometnav/jobs/summary.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

namespace cometnav::jobs {
namespace {

std::string on_one_line(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number_float()) return fmt::format("{:.12g}", value.get<double>() + 0.0);
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (!value.is_array()) return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::string text;
  for (const Json& item : value) {
    text += text.empty() ? "" : ", ";
    text += item.is_array() ? "(" + on_one_line(item) + ")" : on_one_line(item);
  }
  return text;
}

void add_outline(const Json& object, std::size_t indent, std::string& text) {
  std::size_t width = 0;
  for (const auto& entry : object.items()) width = std::max(width, entry.key().size());
  for (const auto& [key, value] : object.items()) {
    text.append(indent, ' ');
    if (value.is_object()) {
      text += key + "\n";
      add_outline(value, indent + 2, text);
    } else if (value.is_array() && !value.empty() && value.front().is_object()) {
      text += key + "\n";
      for (const Json& item : value) {
        const std::size_t start = text.size();
        add_outline(item, indent + 2, text);
        if (!item.empty()) text[start + indent] = '-';
      }
    } else {
      text += fmt::format("{:<{}}  {}\n", key, width, on_one_line(value));
    }
  }
}

}  // namespace

Json json_of(const Eigen::Ref<const Eigen::MatrixXd>& values) {
  Json list = Json::array();
  for (Eigen::Index row = 0; row < values.rows(); ++row) {
    list.push_back(values.cols() == 1 ? Json(values(row, 0))
                                      : json_of(values.row(row).transpose()));
  }
  return list;
}

std::string outline(const Json& object) {
  std::string text;
  add_outline(object, 0, text);
  return text;
}

std::string printable(std::string_view text) {
  std::string safe = internal::repaired_utf8(text);
  const auto is_control = [](unsigned char byte) {
    return (byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7F;
  };
  std::replace_if(safe.begin(), safe.end(), is_control, '?');
  // U+0080 to U+009F, which some terminals obey too.
  for (std::size_t k = 0; k + 1 < safe.size(); ++k) {
    if (safe[k] == '\xC2' && static_cast<unsigned char>(safe[k + 1]) < 0xA0)
      safe[k] = safe[k + 1] = '?';
  }
  return safe;
}

}  // namespace cometnav::jobs
