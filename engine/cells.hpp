#pragma once

#include <span>
#include <vector>

namespace bifsweep {

/// A batch of independent problems: for each, the values of a system's parameters and a start.
class Cells {
 public:
  Cells(std::size_t parameter_count, std::size_t dimension)
      : parameter_count_(parameter_count), stride_(parameter_count + dimension) {}

  void add(std::span<const double> parameters, std::span<const double> start) {
    values_.insert(values_.end(), parameters.begin(), parameters.end());
    values_.insert(values_.end(), start.begin(), start.end());
  }
  void reserve(std::size_t count) { values_.reserve(count * stride_); }

  std::size_t size() const { return values_.size() / stride_; }
  std::size_t parameter_count() const { return parameter_count_; }
  std::size_t dimension() const { return stride_ - parameter_count_; }

  /// The parameters, then the start.
  std::span<const double> values(std::size_t cell) const {
    return {values_.data() + cell * stride_, stride_};
  }
  std::span<double> values(std::size_t cell) { return {values_.data() + cell * stride_, stride_}; }

  std::span<const double> parameters(std::size_t cell) const {
    return values(cell).first(parameter_count_);
  }
  std::span<double> parameters(std::size_t cell) { return values(cell).first(parameter_count_); }
  std::span<const double> start(std::size_t cell) const {
    return values(cell).subspan(parameter_count_);
  }
  std::span<double> start(std::size_t cell) { return values(cell).subspan(parameter_count_); }

 private:
  std::size_t parameter_count_;
  std::size_t stride_;
  std::vector<double> values_;
};

}  // namespace bifsweep
