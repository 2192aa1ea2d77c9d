// The sums of v exp(-2 pi i m f t) over uneven times, for m = 0, 1, 2, ..., by a non-uniform FFT
// (Greengard and Lee 2004): each value is spread over a regular grid with a Gaussian, whose
// transform is then divided out. The error is about 1e-6 of the sum of |v|.
#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include <unsupported/Eigen/FFT>

namespace cometnav::period {

class TrigSums {
 public:
  using Sums = std::vector<std::complex<double>>;

  TrigSums(double step_hz, std::size_t highest_multiple);

  Sums operator()(std::span<const double> time_s, std::span<const double> values);

 private:
  double step_hz_;
  std::size_t cells_;
  std::vector<double> corrections_;
  Eigen::FFT<double> fft_;
};

}  // namespace cometnav::period
