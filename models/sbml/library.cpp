#include "models/sbml/library.hpp"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace bifsweep::sbml {

void* library_function(const char* name) {
  // It is never unloaded: it registers objects that live until the program ends.
  static void* const library =
      dlopen(("libsbml.so." + std::to_string(LIBSBML_VERSION / 10000)).c_str(), RTLD_LAZY);
  void* const function = library != nullptr ? dlsym(library, name) : nullptr;
  if (function == nullptr) {
    throw std::runtime_error("reading SBML needs libSBML; install Debian's package libsbml5");
  }
  return function;
}

}  // namespace bifsweep::sbml
