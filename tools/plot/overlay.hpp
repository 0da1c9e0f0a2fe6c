#pragma once

#include "tools/plot/data/source.hpp"

// What must fit for two results to share a picture.

namespace bifsweep::plot {

/// The requests for the result that decides the picture, and for the `other` one. Each is sliced
/// along the axes that it has; the other is drawn with all its schemes.
std::pair<Request, Request> divide_request(const Request& request, const Job& job,
                                           const Job& other);

/// Throws InputError unless the two have the same variables.
void check_same_variables(const Source& source, const Source& other);

/// The settings of the other result that are not those of the picture, such as "K = 6".
std::vector<std::string> differing_settings(const Source& source, const Source& other);

}  // namespace bifsweep::plot
