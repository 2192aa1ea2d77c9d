#pragma once

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/yaml.hpp"

namespace cometnav::astro {

/// A body file's `harmonics`, listed or in a file. A file's GM serves if the body has none yet.
void read_harmonics_entry(const internal::YamlNode& node, Body& body);

}  // namespace cometnav::astro
