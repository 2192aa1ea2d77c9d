// A job's options as the command line spells them.
#pragma once

#include <set>
#include <string>

namespace cometnav::cli {

/// "--bias-dn" for bias_dn.
std::string flag_of(std::string keyword);

/// With the flag in the place of each of these keywords that stands in backquotes.
std::string with_flags(std::string message, const std::set<std::string>& keywords);

}  // namespace cometnav::cli
