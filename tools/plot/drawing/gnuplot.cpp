#include "tools/plot/drawing/gnuplot.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>

#include "engine/errors.hpp"
#include "models/text.hpp"
#include "sweeps/store/files.hpp"
#include "sweeps/store/scratch_folder.hpp"

namespace bifsweep::plot {
namespace {

constexpr const char* log_name = "gnuplot.log";

std::string file_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

Format format_of(const std::string& path) {
  const std::string lower = lower_case(path);
  if (lower.ends_with(".png")) return Format::png;
  if (lower.ends_with(".svg")) return Format::svg;
  if (lower.ends_with(".pdf")) return Format::pdf;
  throw InputError("--output: '" + path + "' must end in .png, .svg or .pdf");
}

/// A hidden folder beside the picture, so that a finished file takes its name in one step.
class Workshop {
 public:
  explicit Workshop(const std::string& picture) : folder_(folder_of(picture) + "/.plot-") {
    if (!folder_.exists()) throw_write_error(picture);
  }

  const std::string& folder() const { return folder_.path(); }
  std::string path(const std::string& name) const { return folder() + "/" + name; }

  void write(const std::string& name, const std::string& bytes) const {
    File file(path(name), File::Mode::create);
    if (!file.is_open()) throw_write_error(path(name));
    file.append(bytes);
  }

  void deliver(const std::string& name, const std::string& to) const {
    if (rename(path(name).c_str(), to.c_str()) != 0) throw_write_error(to);
  }

 private:
  ScratchFolder folder_;
};

pid_t start_gnuplot(const std::string& folder, const std::string& script) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log_name, O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  // Without the user's ~/.gnuplot, whose settings would upset the layout.
  std::array<std::string, 3> words{"gnuplot", "--default-settings", "./" + script};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, "gnuplot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    throw std::runtime_error(
        "pictures are drawn by gnuplot, which is not on the path; install it (on Debian: apt "
        "install gnuplot-nox), or copy the result to a machine that has it");
  }
  if (error != 0)
    throw std::runtime_error("cannot start gnuplot: " + std::string(std::strerror(error)));
  return child;
}

bool succeeds(pid_t child) {
  int status = 0;
  for (pid_t ended = 0; ended != child; usleep(2000)) {
    if (stop_signal() != 0) kill(child, SIGKILL);
    ended = waitpid(child, &status, WNOHANG);
    if (ended < 0 && errno != EINTR) break;  // SIGCHLD is ignored; the picture itself will tell.
  }
  throw_if_stopped();
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/// gnuplot does not notice a full disk, so the picture's end is checked.
bool is_whole(const std::string& path, Format format) {
  constexpr std::array endings{"IEND", "</svg>", "%%EOF"};
  const std::uint64_t size = file_size(path);
  return size > 16 &&
         File(path, File::Mode::read)
                 .read(size - 16, 16)
                 .find(endings.at(static_cast<std::size_t>(format))) != std::string::npos;
}

std::string last_line(std::string text) {
  text.erase(text.find_last_not_of(" \n") + 1);
  return text.empty() ? "the picture is not whole; is the disk full?"
                      : std::string(trimmed(text.substr(text.rfind('\n') + 1)));
}

}  // namespace

void check_destination(const Destination& destination) {
  const std::string& path = destination.path;
  if (path.empty()) throw InputError("no picture is named; add -o FIG.png, .svg or .pdf");
  format_of(path);
  const auto refuse = [&](const std::string& reason) {
    throw InputError("cannot write " + path + ": " + reason);
  };
  const std::string folder = folder_of(followed(path));
  if (access(folder.c_str(), W_OK | X_OK) != 0)
    refuse(errno == ENOENT ? "there is no folder " + folder : std::strerror(errno));
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    if (errno != ENOENT) refuse(std::strerror(errno));
  } else if (!S_ISREG(status.st_mode)) {
    refuse("it is not a regular file");
  } else if (access(path.c_str(), W_OK) != 0) {
    refuse(std::strerror(errno));
  }
}

void draw(const Figure& figure, const Destination& destination) {
  const std::string target = followed(destination.path);
  const Picture picture{file_name(destination.path), format_of(destination.path), destination.size};
  const Workshop workshop(target);
  std::vector<std::string> sources;
  const FileSink save = [&](const std::string& name, const std::string& bytes) {
    workshop.write(name, bytes);
    sources.push_back(name);
  };
  const std::string script = picture.name.substr(0, picture.name.rfind('.')) + ".gp";
  save(script, gnuplot_script(figure, picture, save));
  workshop.write(log_name, "");

  if (!succeeds(start_gnuplot(workshop.folder(), script)) ||
      !is_whole(workshop.path(picture.name), picture.format)) {
    throw std::runtime_error("gnuplot could not draw " + destination.path + ": " +
                             last_line(read_small_file(workshop.path(log_name))));
  }
  if (destination.keeps_script) {
    for (const std::string& name : sources) workshop.deliver(name, folder_of(target) + "/" + name);
  }
  workshop.deliver(picture.name, target);
}

}  // namespace bifsweep::plot
