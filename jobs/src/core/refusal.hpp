#pragma once

#include <string_view>

namespace cometnav::jobs {

/// Throws an InputError that names the option.
[[noreturn]] void reject_option(std::string_view name, std::string_view found,
                                std::string_view expected);

}  // namespace cometnav::jobs
