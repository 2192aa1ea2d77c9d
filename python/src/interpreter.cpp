#include "interpreter.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "arrays.hpp"

namespace cometnav::python {
namespace {

template <typename... Types>
bool holds(const jobs::Option& option) {
  return (std::holds_alternative<Types*>(option.member()) || ...);
}

[[noreturn]] void refuse_type(std::string_view name, py::handle value, const char* expected) {
  throw py::type_error(
      fmt::format("`{}`: found {}, expected {}", name, Py_TYPE(value.ptr())->tp_name, expected));
}

bool is_of(py::handle value, const char* module, const char* type) {
  return py::isinstance(value, py::module_::import(module).attr(type));
}

bool is_path(py::handle value) {
  return py::isinstance<py::str>(value) || py::isinstance<py::bytes>(value) ||
         is_of(value, "os", "PathLike");
}

// As a user would type it, so that the option's own reader checks it.
std::string word_for(const jobs::Option& option, py::handle value) {
  const std::string name = keyword_of(option);
  const bool is_flag = py::isinstance<py::bool_>(value);
  if (holds<int, std::int64_t, std::optional<int>>(option)) {
    if (is_flag || !is_of(value, "numbers", "Integral")) refuse_type(name, value, "a whole number");
    return py::str(py::int_(py::reinterpret_borrow<py::object>(value)));
  }
  if (holds<double, std::optional<double>>(option)) {
    if (is_flag || !is_of(value, "numbers", "Real")) refuse_type(name, value, "a number");
    return fmt::format("{}", value.cast<double>());
  }
  const bool may_be_id = option.unit().ends_with("|ID");
  if (may_be_id && !is_flag && is_of(value, "numbers", "Integral")) return py::str(value);
  std::string word = path_from(value, name);
  if (word.empty()) throw InputError(fmt::format("`{}`: the value is empty", name));
  return word;
}

void set_option(const jobs::Option& option, py::handle value) {
  const std::string name = keyword_of(option);
  if (auto* const* flag = std::get_if<bool*>(&option.member())) {
    if (!py::isinstance<py::bool_>(value) && !is_of(value, "numpy", "bool_"))
      refuse_type(name, value, "True or False");
    **flag = value.cast<bool>();
  } else if (auto* const* time = std::get_if<std::optional<Epoch>*>(&option.member())) {
    **time = epoch_from(value);
  } else if (auto* const* vector = std::get_if<std::optional<Eigen::Vector3d>*>(&option.member())) {
    **vector = vector3_from(value, name);
  } else if (option.is_list() && !is_path(value) && py::isinstance<py::iterable>(value)) {
    std::vector<std::string> words;
    for (const py::handle one : value) words.push_back(word_for(option, one));
    option.set(words);
  } else {
    option.set({word_for(option, value)});
  }
  option.check();
}

}  // namespace

py::object helper(const char* module, const char* name) {
  return py::module_::import(fmt::format("cometnav.{}", module).c_str()).attr(name);
}

py::str text_of(std::string_view text) {
  return {internal::repaired_utf8(text)};
}

std::filesystem::path path_from(py::handle value, std::string_view name) {
  if (!is_path(value)) refuse_type(name, value, "a string or a path");
  const auto bytes = py::module_::import("os").attr("fsencode")(value).cast<std::string>();
  if (bytes.find('\0') != std::string::npos)
    throw InputError(fmt::format("`{}`: found a null character", name));
  return bytes;
}

py::object path_of(const std::filesystem::path& file) {
  return py::module_::import("pathlib").attr("Path")(
      py::module_::import("os").attr("fsdecode")(py::bytes(file.string())));
}

void warn(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) helper("_errors", "warn")(text_of(message));
}

std::string keyword_of(const jobs::Option& option) {
  const bool is_reserved =
      py::module_::import("keyword").attr("iskeyword")(option.name()).cast<bool>();
  return is_reserved ? option.name() + "_" : option.name();
}

void set_options(const jobs::Options& options, const py::dict& values) {
  std::vector<std::string> keywords(options.size());
  std::ranges::transform(options, keywords.begin(), keyword_of);
  for (const auto& [key, value] : values) {
    const auto keyword = key.cast<std::string>();
    const auto found = std::ranges::find(keywords, keyword);
    if (found == keywords.end()) {
      const auto near = internal::nearest_word(
          keyword, std::vector<std::string_view>(keywords.begin(), keywords.end()));
      throw py::type_error(fmt::format("unexpected keyword `{}`{}", keyword,
                                       near ? fmt::format("; did you mean `{}`?", *near) : ""));
    }
    if (!value.is_none()) set_option(options[found - keywords.begin()], value);
  }
}

}  // namespace cometnav::python
