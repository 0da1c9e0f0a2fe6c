#pragma once

#include <bit>
#include <cstdint>
#include <unordered_map>
#include <vector>

namespace bifsweep {

/// The numbers that a kernel reads, each spread over a whole vector so that an instruction can take
/// it straight from memory. As literals, they would be held in registers that the step needs.
class ConstantTable {
 public:
  explicit ConstantTable(std::size_t width) : width_(width) {}

  /// Where the number stands in `values`. It is added on first use.
  std::size_t offset_of(double number) {
    const auto [entry, is_new] =
        offsets_.try_emplace(std::bit_cast<std::uint64_t>(number), values_.size());
    if (is_new) values_.insert(values_.end(), width_, number);
    return entry->second;
  }

  const std::vector<double>& values() const { return values_; }

 private:
  std::size_t width_;
  std::unordered_map<std::uint64_t, std::size_t> offsets_;
  std::vector<double> values_;
};

}  // namespace bifsweep
