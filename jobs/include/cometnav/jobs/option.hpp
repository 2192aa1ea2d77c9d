// One option of a job: its name, unit, default, limits and help, and the member that holds it.
// Every front end is built from these, and `run` checks them, so all take and refuse the same
// values.
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::jobs {

class Option {
 public:
  using Member =
      std::variant<bool*, int*, std::int64_t*, double*, std::optional<int>*, std::optional<double>*,
                   std::string*, std::filesystem::path*, std::vector<std::filesystem::path>*,
                   std::optional<Epoch>*, std::optional<Eigen::Vector3d>*>;

  /// `unit` is a unit such as DEG, or a kind of file: FILE, CSV, YAML, FITS, FRAME or DIR. Words in
  /// lower case are choices, as in "earth|none|CSV". A "{}" in `help` stands for the default, which
  /// is the member's value now.
  Option(std::string name, Member member, std::string unit, std::string help);
  /// A switch.
  Option(std::string name, bool* member, std::string help);

  Option within(double least, double most) &&;
  Option at_least(double least) &&;
  /// Only the choices in its unit are taken.
  Option choice() &&;
  Option required() &&;
  /// It comes first, with no keyword. A usage line shows it as `label`.
  Option positional(std::string label) &&;
  /// Its file may be replaced by the job's newer one.
  Option updated() &&;
  /// For a member that is empty by default: the value that the job then takes.
  Option by_default(double value) &&;

  const std::string& name() const { return name_; }
  const std::string& unit() const { return unit_; }
  const std::string& label() const { return label_; }
  const std::string& default_text() const { return default_text_; }
  std::string help() const;
  const Member& member() const { return member_; }
  bool is_required() const { return is_required_; }
  bool is_updated() const { return is_updated_; }
  bool is_list() const;

  /// From words as a user typed them; with none it stays as it is. Throws InputError.
  void set(const std::vector<std::string>& words) const;
  /// Throws InputError for a value that is missing or beyond the limits.
  void check() const;
  /// The value as a user would type it; empty if there is none.
  std::string text() const;
  /// Whatever in the value may name a file.
  std::vector<std::filesystem::path> paths() const;

 private:
  void check_number(double value, bool is_whole, const std::string& spelt) const;
  void check_choice(const std::string& value, const std::string& spelt) const;

  std::string name_;
  Member member_;
  std::string unit_;
  std::string help_;
  std::string label_;
  std::string default_text_;
  double least_ = -std::numeric_limits<double>::infinity();
  double most_ = std::numeric_limits<double>::infinity();
  bool is_choice_ = false;
  bool is_required_ = false;
  bool is_updated_ = false;
};

using Options = std::vector<Option>;

inline Options operator+(Options own, const Options& shared) {
  own.insert(own.end(), shared.begin(), shared.end());
  return own;
}

}  // namespace cometnav::jobs
