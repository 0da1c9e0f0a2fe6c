#pragma once

#include <sbml/SBMLTypes.h>

/// A function of libSBML's C interface. The library is loaded at the first call and not linked,
/// since it would add an eighth to the time that every command takes to start.
#define LIBSBML(name)                                                                   \
  ([] {                                                                                 \
    static const auto loaded =                                                          \
        reinterpret_cast<decltype(&::name)>(::bifsweep::sbml::library_function(#name)); \
    return loaded;                                                                      \
  }())

namespace bifsweep::sbml {

/// Throws std::runtime_error if libSBML is not installed.
void* library_function(const char* name);

}  // namespace bifsweep::sbml
