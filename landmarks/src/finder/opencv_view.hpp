#pragma once

#include <opencv2/core.hpp>

#include "cometnav/imaging/image.hpp"

namespace cometnav {

/// An OpenCV header on the same pixels. OpenCV has no const matrix: only read from a const image.
template <typename Pixel>
cv::Mat_<Pixel> as_mat(const Image<Pixel>& image) {
  return {image.height(), image.width(), const_cast<Pixel*>(image.pixels().data())};
}

}  // namespace cometnav
