#pragma once

namespace bifsweep {

/// The program's version, such as "1.2.3".
const char* program_version();

}  // namespace bifsweep
