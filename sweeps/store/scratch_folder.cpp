#include "sweeps/store/scratch_folder.hpp"

#include <cstdlib>
#include <filesystem>

namespace bifsweep {

ScratchFolder::ScratchFolder(const std::string& stem)
    : path_(stem + "XXXXXX"), exists_(mkdtemp(path_.data()) != nullptr), removal_([this] {
        if (exists_) std::filesystem::remove_all(path_);
      }) {}

}  // namespace bifsweep
