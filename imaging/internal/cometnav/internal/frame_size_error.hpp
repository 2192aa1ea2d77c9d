#pragma once

#include "cometnav/astro/error.hpp"

namespace cometnav::imaging {

/// A file is an image, but of a size beyond the limits. Its header shows that, so the rest need
/// not be read.
class FrameSizeError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace cometnav::imaging
