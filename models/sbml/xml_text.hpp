#pragma once

#include <string>
#include <string_view>

namespace bifsweep::sbml {

/// Whether these bytes are XML, and so no .ode file.
bool is_xml(std::string_view bytes);

/// The document as UTF-8, fit to be given to libSBML. Throws InputError if it could make a parser
/// read other files or exhaust its memory or stack, or if it needs a package of SBML.
std::string screened_xml(std::string_view bytes, const std::string& source);

}  // namespace bifsweep::sbml
