#pragma once

#include <string>

namespace bifsweep::testing {

struct Outcome {
  int status;  ///< The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
};

/// A temporary folder in which to run the program as a user would.
class Sandbox {
 public:
  Sandbox();
  ~Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;

  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;
  std::string read(const std::string& name) const;
  bool exists(const std::string& name) const;
  std::size_t file_count() const;

  /// Runs a line of shell in the folder, with the program on the path.
  Outcome shell(const std::string& line) const;
  /// Runs `bifsweep ARGUMENTS`.
  Outcome run(const std::string& arguments) const { return shell("bifsweep " + arguments); }
  /// The same, but throws unless it succeeds.
  Outcome succeed(const std::string& arguments) const;

 private:
  std::string root_;
  std::string folder_;
};

}  // namespace bifsweep::testing
