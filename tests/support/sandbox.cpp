#include "tests/support/sandbox.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/support/locations.hpp"

namespace bifsweep::testing {

namespace fs = std::filesystem;

Sandbox::Sandbox() : root_(fs::temp_directory_path() / "bifsweep-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot make " + root_);
  folder_ = root_ + "/work";
  fs::create_directory(folder_);
  fs::create_symlink(program_path(), root_ + "/bifsweep");
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

std::string Sandbox::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories(fs::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::string Sandbox::read(const std::string& name) const {
  std::ostringstream bytes;
  bytes << std::ifstream(path(name), std::ios::binary).rdbuf();
  return bytes.str();
}

bool Sandbox::exists(const std::string& name) const { return fs::exists(path(name)); }

std::size_t Sandbox::file_count() const {
  return std::distance(fs::directory_iterator(folder_), fs::directory_iterator());
}

Outcome Sandbox::shell(const std::string& line) const {
  const std::string script = "cd '" + folder_ + "' && PATH='" + root_ +
                             "':\"$PATH\" && export BIFSWEEP_PROGRESS=off && (" + line +
                             "\n) >../out 2>../err </dev/null";
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read("../out"),
          read("../err")};
}

Outcome Sandbox::succeed(const std::string& arguments) const {
  Outcome outcome = run(arguments);
  if (outcome.status != 0) throw std::runtime_error("bifsweep " + arguments + ": " + outcome.err);
  return outcome;
}

}  // namespace bifsweep::testing
