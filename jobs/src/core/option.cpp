#include "cometnav/jobs/option.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "core/refusal.hpp"

namespace cometnav::jobs {
namespace {

// Beyond any quantity in SI here, and small enough that its powers do not overflow.
constexpr double largest_number = 1e30;

template <typename... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <typename... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

using Paths = std::vector<std::filesystem::path>;

std::string text_of(bool value) {
  return value ? "true" : "";
}

std::string text_of(const std::filesystem::path& file) {
  return file.string();
}

std::string text_of(const Paths& files) {
  return files.empty() ? "" : files.back().string();
}

std::string text_of(const Epoch& time) {
  return time.iso(TimeScale::utc);
}

std::string text_of(const Eigen::Vector3d& vector) {
  return fmt::format("{},{},{}", vector.x(), vector.y(), vector.z());
}

std::string text_of(const auto& value) {
  return fmt::format("{}", value);
}

template <typename Value>
std::string text_of(const std::optional<Value>& value) {
  return value ? text_of(*value) : "";
}

// Not finite unless the text is three numbers.
Eigen::Vector3d vector_in(std::string text) {
  std::ranges::replace(text, ',', ' ');
  const std::vector<std::string_view> words = internal::split_words(text);
  Eigen::Vector3d vector = Eigen::Vector3d::Constant(NAN);
  for (int axis = 0; axis < 3 && words.size() == 3; ++axis)
    vector(axis) = internal::parse_number(words[axis]).value_or(NAN);
  return vector;
}

void check_vector(const std::string& name, const Eigen::Vector3d& vector,
                  const std::string& spelt) {
  if (!(vector.array().abs() <= largest_number).all())
    reject_option(name, spelt, "three numbers no larger than 1e30, as X,Y,Z");
}

// 2^63, which a limit of INT64_MAX becomes, is not an integer of that type.
std::int64_t whole_limit(double limit) {
  return limit >= 0x1p63 ? INT64_MAX : static_cast<std::int64_t>(std::max(limit, -0x1p63));
}

}  // namespace

void reject_option(std::string_view name, std::string_view found, std::string_view expected) {
  throw InputError(
      fmt::format("`{}`: found {}, expected {}", name, internal::quoted_excerpt(found), expected));
}

Option::Option(std::string name, Member member, std::string unit, std::string help)
    : name_(std::move(name)), member_(member), unit_(std::move(unit)), help_(std::move(help)) {
  const auto* number = std::get_if<double*>(&member);
  default_text_ = number != nullptr ? fmt::format("{:g}", **number) : text();
  if (std::holds_alternative<int*>(member) || std::holds_alternative<std::optional<int>*>(member)) {
    least_ = std::numeric_limits<int>::min();
    most_ = std::numeric_limits<int>::max();
  }
}

Option::Option(std::string name, bool* member, std::string help)
    : Option(std::move(name), member, "", std::move(help)) {}

Option Option::within(double least, double most) && {
  most_ = most;
  return std::move(*this).at_least(least);
}

Option Option::at_least(double least) && {
  least_ = least;
  return std::move(*this);
}

Option Option::choice() && {
  is_choice_ = true;
  return std::move(*this);
}

Option Option::required() && {
  is_required_ = true;
  return std::move(*this);
}

Option Option::positional(std::string label) && {
  label_ = std::move(label);
  return std::move(*this);
}

Option Option::updated() && {
  is_updated_ = true;
  return std::move(*this);
}

Option Option::by_default(double value) && {
  default_text_ = fmt::format("{:g}", value);
  return std::move(*this);
}

std::string Option::help() const {
  std::string help = help_;
  const std::size_t at = help.find("{}");
  return at == std::string::npos ? help : help.replace(at, 2, default_text_);
}

bool Option::is_list() const {
  return std::holds_alternative<Paths*>(member_);
}

std::string Option::text() const {
  return std::visit([](const auto* value) { return text_of(*value); }, member_);
}

std::vector<std::filesystem::path> Option::paths() const {
  if (is_list()) return *std::get<Paths*>(member_);
  const bool is_text = std::holds_alternative<std::string*>(member_) ||
                       std::holds_alternative<std::filesystem::path*>(member_);
  return is_text && !text().empty() ? Paths{text()} : Paths();
}

void Option::check_number(double value, bool is_whole, const std::string& spelt) const {
  const bool is_within = value >= least_ && value <= most_;
  if (is_whole && !is_within) {
    reject_option(
        name_, spelt,
        fmt::format("a whole number from {} to {}", whole_limit(least_), whole_limit(most_)));
  }
  if (std::isnan(value)) reject_option(name_, spelt, "a number");
  if (std::abs(value) > largest_number) reject_option(name_, spelt, "a number no larger than 1e30");
  if (is_within) return;
  reject_option(name_, spelt,
                std::isinf(most_) ? fmt::format("{} or more", least_)
                                  : fmt::format("{} to {}", least_, most_));
}

void Option::check_choice(const std::string& value, const std::string& spelt) const {
  if (!is_choice_) return;
  std::string listed = unit_;
  std::ranges::replace(listed, '|', ' ');
  const std::vector<std::string_view> choices = internal::split_words(listed);
  if (std::ranges::count(choices, value) > 0) return;
  reject_option(
      name_, spelt,
      fmt::format("{} or {}", fmt::join(choices.begin(), choices.end() - 1, ", "), choices.back()));
}

void Option::set(const std::vector<std::string>& words) const {
  if (words.empty()) return;
  const std::string& word = words.back();
  const auto number = [&] {
    const double value = internal::parse_number(word).value_or(NAN);
    check_number(value, false, word);
    return value;
  };
  const auto whole = [&] {
    const std::optional<std::int64_t> value = internal::parse_integer(word);
    check_number(value ? static_cast<double>(*value) : NAN, true, word);
    return value.value_or(0);
  };
  std::visit(
      Overloaded{[](bool* value) { *value = true; },
                 [&](int* value) { *value = static_cast<int>(whole()); },
                 [&](std::optional<int>* value) { *value = static_cast<int>(whole()); },
                 [&](std::int64_t* value) { *value = whole(); },
                 [&](double* value) { *value = number(); },
                 [&](std::optional<double>* value) { *value = number(); },
                 [&](std::string* value) {
                   *value = is_choice_ ? internal::lower_case(word) : word;
                   check_choice(*value, word);
                 },
                 [&](std::filesystem::path* file) { *file = word; },
                 [&](Paths* files) { files->assign(words.begin(), words.end()); },
                 [&](std::optional<Epoch>* time) { *time = Epoch::parse(word, TimeScale::utc); },
                 [&](std::optional<Eigen::Vector3d>* value) {
                   check_vector(name_, value->emplace(vector_in(word)), word);
                 }},
      member_);
}

void Option::check() const {
  const std::string spelt = text();
  if (spelt.empty()) {
    if (is_required_) throw InputError(fmt::format("`{}` is required", name_));
    return;
  }
  const auto whole = [&](auto value) { check_number(static_cast<double>(value), true, spelt); };
  std::visit(
      Overloaded{
          [&](int* value) { whole(*value); }, [&](std::optional<int>* value) { whole(**value); },
          [&](std::int64_t* value) { whole(*value); },
          [&](double* value) { check_number(*value, false, spelt); },
          [&](std::optional<double>* value) { check_number(**value, false, spelt); },
          [&](std::string* value) { check_choice(*value, spelt); },
          [&](std::optional<Eigen::Vector3d>* value) { check_vector(name_, **value, spelt); },
          [](auto* /*anything else*/) {}},
      member_);
}

}  // namespace cometnav::jobs
