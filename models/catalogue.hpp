#pragma once

#include "models/embedded_file.hpp"
#include "models/model.hpp"

namespace bifsweep {

/// The files of models/catalogue, which the build embeds.
std::span<const EmbeddedFile> catalogue_files();

/// The names of the built-in models, sorted.
std::vector<std::string> catalogue_names();

/// A built-in model by name, or the user's own by path. Throws InputError.
Model load_model(const std::string& name_or_path);

}  // namespace bifsweep
