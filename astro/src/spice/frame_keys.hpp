// The variables that define one frame. Each may be named for the frame's id or for its name.
#pragma once

#include "spice/pool.hpp"

namespace cometnav::spice {

/// Of a unit of angle as SPICE names it; an empty name is the radian. Throws InputError.
double radians_in(std::string_view unit);

/// What is missing or malformed throws an InputError that names the variable.
class FrameKeys {
 public:
  FrameKeys(const Pool& pool, int id, std::string_view name) : pool_(pool), id_(id), name_(name) {}

  /// `item` is what follows the frame, such as "PRI_AXIS".
  std::string key(std::string_view item) const;
  bool has(std::string_view item) const { return pool_.variables().contains(key(item)); }

  /// In upper case. A number is given as its digits, since bodies and frames go by either.
  std::string word(std::string_view item) const;
  /// The place of the word among `choices`, whatever blanks it has.
  std::size_t choice(std::string_view item, std::initializer_list<std::string_view> choices) const;
  std::span<const double> numbers(std::string_view item, std::size_t least, std::size_t most) const;
  double number(std::string_view item) const { return numbers(item, 1, 1)[0]; }

 private:
  const Pool& pool_;
  int id_;
  std::string_view name_;
};

}  // namespace cometnav::spice
