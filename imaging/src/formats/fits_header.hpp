#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace cometnav::imaging {

/// The keywords of an image, with those of the primary header that it does not have itself.
class FitsHeader {
 public:
  explicit FitsHeader(std::filesystem::path file) : file_(std::move(file)) {}

  /// Takes a value as the card has it, quotes included. A later value replaces an earlier one.
  void set(const std::string& key, std::string_view value, std::string_view comment);

  bool has(const std::string& key) const { return cards_.contains(key); }
  /// Empty if there is no such keyword.
  std::string text(const std::string& key) const;
  std::string comment(const std::string& key) const;
  /// Nothing if there is no such keyword; throws if it is not a number.
  std::optional<double> number(const std::string& key) const;

 private:
  struct Card {
    std::string value;
    std::string comment;
  };
  std::filesystem::path file_;
  std::map<std::string, Card> cards_;
};

}  // namespace cometnav::imaging
