// What the readers of gravity fields share: the lines as words, and the checks on each term.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cometnav/astro/gravity_file.hpp"

namespace cometnav::astro {

/// Commas count as blanks. Blank lines and `#` comments are skipped.
class FieldLines {
 public:
  FieldLines(std::filesystem::path file, std::string_view text)
      : file_(std::move(file)), rest_(text) {}

  /// False at the end of the text.
  bool next();
  const std::vector<std::string_view>& words() const { return words_; }
  /// Whether the first word is `keyword`, in any letter case.
  bool is(std::string_view keyword) const;

  /// Each throws an InputError that names the line.
  [[noreturn]] void reject(const std::string& cause) const;
  std::string_view word(std::size_t i) const;
  double number(std::size_t i) const;
  double positive_number(std::size_t i) const;
  int degree(std::size_t i) const;

 private:
  std::filesystem::path file_;
  std::string_view rest_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
};

class FieldTerms {
 public:
  explicit FieldTerms(int highest_kept) : highest_kept_(highest_kept) {}

  /// Takes the degree, the order, C and S from the word `first` on.
  void add(const FieldLines& lines, std::size_t first);
  /// `stated_degree` is the header's, or zero.
  void move_into(GravityFile& field, int stated_degree) const;

 private:
  int highest_kept_;
  int highest_ = 0;
  std::map<std::pair<int, int>, std::pair<double, double>> terms_;
};

/// Each test and each reader starts with `lines` at the first line.
bool starts_as_icgem(FieldLines lines);
GravityFile read_icgem(FieldLines& lines, FieldTerms& terms);
bool starts_as_shadr(FieldLines lines);
GravityFile read_shadr(FieldLines& lines, FieldTerms& terms);

}  // namespace cometnav::astro
