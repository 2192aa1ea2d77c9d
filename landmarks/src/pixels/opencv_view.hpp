#pragma once

#include <opencv2/imgproc.hpp>

#include "cometnav/imaging/image.hpp"

namespace cometnav {
inline namespace landmarks {

/// An OpenCV header on the same pixels. OpenCV has no const matrix: only read from a const image.
template <typename Pixel>
cv::Mat_<Pixel> as_mat(const Image<Pixel>& image) {
  return {image.height(), image.width(), const_cast<Pixel*>(image.pixels().data())};
}

/// Of floats. Not a cv::Mat_, to which OpenCV's expressions convert in two ways.
using Pixels = cv::Mat;

/// With nothing beyond the border.
inline Pixels blurred(const Pixels& image, double sigma_px) {
  Pixels result;
  cv::GaussianBlur(image, result, {}, sigma_px, sigma_px, cv::BORDER_CONSTANT);
  return result;
}

}  // namespace landmarks
}  // namespace cometnav
