#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bifsweep::sbml {

struct Translation {
  std::string text;  ///< An .ode file with the same equations.
  std::vector<std::string> warnings;
};

/// Of an SBML file's bytes; `source` names it in messages. Throws InputError.
Translation translate(std::string_view bytes, const std::string& source);

}  // namespace bifsweep::sbml
