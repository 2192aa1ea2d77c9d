// Every parser behind one kind of entry point, for the fuzzer and for the tests that replay what
// it found. docs/development/fuzzing.md says how to run them.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "support/scratch.hpp"

namespace cometnav::test {

struct Parser {
  std::string_view name;  ///< Also its folder in cases/.
  std::string_view file_name;
  /// Reads the file, and uses what it holds a little.
  void (*read)(const std::filesystem::path& file);
  bool has_fixed_layout = false;  ///< Inserting a byte would spoil all that follows.
};

std::span<const Parser> all_parsers();
/// Throws std::invalid_argument, which lists the names.
const Parser& parser_named(std::string_view name);

/// The folder of cases/ and beside/.
std::filesystem::path fuzz_folder();

/// A scratch folder with the files of beside/, which an input may name.
class ParserFolder {
 public:
  ParserFolder();

  /// The message of the InputError, or "no error". Any other exception is a bug, and passes.
  std::string feed(const Parser& parser, std::string_view bytes) const;

  const Scratch& scratch() const { return scratch_; }

 private:
  Scratch scratch_;
};

}  // namespace cometnav::test
