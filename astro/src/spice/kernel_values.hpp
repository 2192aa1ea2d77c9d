// The numbers and @dates of a text kernel, in every spelling that SPICE takes.
#pragma once

#include <optional>
#include <string_view>

namespace cometnav::spice {

/// Also "PI", and an exponent that lacks its digits or its mantissa.
std::optional<double> kernel_number(std::string_view word);

/// Seconds from J2000 on a calendar with no leap seconds. SPICE's rules settle what is ambiguous:
/// 2/4/1987 is in February, and a day past the month's end runs on into the next.
std::optional<double> kernel_date_s(std::string_view word);

}  // namespace cometnav::spice
