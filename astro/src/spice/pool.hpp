// The variables of text kernels, after NAIF's Kernel Required Reading.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::spice {

class Pool {
 public:
  struct Variable {
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };
  using Variables = std::map<std::string, Variable, std::less<>>;

  /// Adds a text kernel's assignments. Throws InputError.
  void read(const std::filesystem::path& file);

  /// The files that the meta-kernel just read lists, as written but with symbols replaced. Its
  /// list and symbols are removed from the pool.
  std::vector<std::filesystem::path> take_listed_files(const std::filesystem::path& meta_kernel);

  /// The first few slips that were let pass, each with its file and line.
  const std::vector<std::string>& warnings() const { return warnings_; }

  const Variables& variables() const { return variables_; }
  std::span<const double> numbers(std::string_view name) const;
  std::span<const std::string> texts(std::string_view name) const;
  std::optional<int> integer(std::string_view name) const;
  /// In upper case; empty if there is none.
  std::string word(std::string_view name) const;

 private:
  Variables variables_;
  std::vector<std::string> warnings_;
};

/// As SPICE compares names: in upper case, with single spaces between words.
std::string canonical_name(std::string_view name);
std::optional<int> as_id(double number);
std::optional<int> as_id(std::string_view text);
/// The number in a name such as FRAME_-226000_NAME.
std::optional<int> id_between(std::string_view text, std::string_view head, std::string_view tail);

}  // namespace cometnav::spice
