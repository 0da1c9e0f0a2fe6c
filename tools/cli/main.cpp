#include <malloc.h>
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <fstream>
#include <iostream>

#include "engine/errors.hpp"
#include "sweeps/store/cleanup.hpp"
#include "sweeps/store/system_calls.hpp"
#include "sweeps/store/ticker.hpp"
#include "tools/cli/command.hpp"

namespace {

constexpr std::chrono::milliseconds watch_interval(100);
/// So many intervals are left to the work to stop by itself.
constexpr int intervals_of_grace = 5;
constexpr int largest_heap_block = 16 << 20;
constexpr int kept_free_bytes = 32 << 20;
constexpr const char* out_of_memory =
    "bifsweep: out of memory; lower --threads or --keep, or ask for more (ulimit -v, Slurm's "
    "--mem). Saved work is kept.\n";

/// The first signal asks the work to save and stop; a second one of its kind ends the program.
void stop_on(int signal) {
  struct sigaction action {};
  action.sa_handler = bifsweep::request_stop;
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(signal, &action, nullptr);
}

/// Otherwise a tile's memory goes back to the system, and is faulted in again for the next tile.
void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, largest_heap_block);
  mallopt(M_TRIM_THRESHOLD, kept_free_bytes);
}

/// Saved work survives a kill at any moment, so no work needs to be waited for.
[[noreturn]] void quit_now(const char* message, int status) {
  pollfd errors{.fd = STDERR_FILENO, .events = POLLOUT};
  if (poll(&errors, 1, 0) == 1) {
    if (isatty(STDERR_FILENO) != 0) std::fputs("\r\033[K", stderr);
    std::fputs(message, stderr);
  }
  bifsweep::Cleanup::run_all_and_exit(status);
}

/// Some work, such as compiling or a large factorisation, never looks for a request to stop.
std::unique_ptr<bifsweep::Ticker> start_watchdog() try {
  return std::make_unique<bifsweep::Ticker>(watch_interval, [waited = 0]() mutable {
    const int signal = bifsweep::stop_signal();
    if (signal != 0 && ++waited > intervals_of_grace)
      quit_now("bifsweep: interrupted\n", 128 + signal);
  });
} catch (const std::runtime_error&) {
  return nullptr;
}

/// An allocation can fail where no exception gets through: inside LLVM, TBB or a destructor.
void quit_when_out_of_memory() {
  static const std::terminate_handler usual = std::set_terminate([] {
    try {
      if (const auto error = std::current_exception()) std::rethrow_exception(error);
    } catch (const std::bad_alloc&) {
      std::fputs(out_of_memory, stderr);
      std::_Exit(1);
    } catch (...) {
      usual();
    }
    usual();
  });
}

/// A lone `@FILE` stands for the words in that file, each ended by a null byte. Other programs pass
/// long lists of values that way, since the system limits the length of a command line.
std::vector<std::string> expanded(std::vector<std::string> words) {
  if (words.size() != 1 || !words.front().starts_with('@')) return words;
  const std::string path = words.front().substr(1);
  words.clear();
  std::ifstream file(path, std::ios::binary);
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);
  if (!file.eof()) bifsweep::throw_read_error(path);
  return words;
}

int report(const std::exception& error, int status) {
  std::cerr << "bifsweep: " << error.what() << '\n';
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  keep_freed_memory();
  quit_when_out_of_memory();
  stop_on(SIGINT);
  stop_on(SIGTERM);
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error like a full disk.
  try {
    const auto watchdog = start_watchdog();
    bifsweep::run_command_line(expanded({argv + 1, argv + argc}));
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    return 0;
  } catch (const std::bad_alloc&) {
    std::fputs(out_of_memory, stderr);
    return 1;
  } catch (const std::exception& error) {
    if (bifsweep::stop_signal() != 0) return report(error, 128 + bifsweep::stop_signal());
    return report(error, dynamic_cast<const bifsweep::InputError*>(&error) != nullptr ? 2 : 1);
  }
}
