#pragma once

#include <string_view>

namespace bifsweep {

/// The instruction sets that kernels are compiled for. All give the same bits.
enum class Isa { baseline, avx2, avx512 };

std::string_view isa_name(Isa isa);

/// Whether this CPU can run it.
bool is_supported(Isa isa);

Isa best_isa();

}  // namespace bifsweep
