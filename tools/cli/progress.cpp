#include "tools/cli/progress.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "engine/errors.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr double redraw_seconds = 0.2;
constexpr double first_log_seconds = 10;
constexpr double longest_log_gap = 600;
constexpr std::size_t bar_width = 30;
constexpr const char* wipe_line = "\r\033[K";

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string status_line(const Progress& progress, double seconds) {
  const auto pace = seconds / static_cast<double>(progress.cells_done - progress.cells_resumed);
  const double left = pace * static_cast<double>(progress.cell_count - progress.cells_done);
  return std::to_string(100 * progress.cells_done / progress.cell_count) + "% of " +
         format_count(progress.cell_count, "cell") + ", " + format_duration(std::ceil(left)) +
         " left";
}

}  // namespace

ProgressBar::ProgressBar(bool quiet)
    : quiet_(quiet),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      next_time_(on_terminal_ ? redraw_seconds : first_log_seconds) {}

ProgressBar::~ProgressBar() {
  if (is_drawn_) std::cerr << wipe_line;
}

void ProgressBar::show(const Progress& progress) {
  if (quiet_) return;
  if (!watch_) {
    watch_.emplace();
    if (progress.cells_resumed > 0) {
      std::cerr << "Resuming: " << format_count(progress.cells_resumed) << " of "
                << format_count(progress.cell_count, "cell") << " are saved already.\n";
    }
  }
  const double seconds = watch_->seconds();
  if (seconds < next_time_ || progress.cells_done == progress.cells_resumed) return;
  if (!on_terminal_) {
    next_time_ = seconds + std::min(seconds, longest_log_gap);
    std::cerr << status_line(progress, seconds) + '\n';
    return;
  }
  next_time_ = seconds + redraw_seconds;
  std::string bar(bar_width * progress.cells_done / progress.cell_count, '#');
  bar.resize(bar_width, '-');
  const std::string line = "[" + bar + "] " + status_line(progress, seconds);
  std::cerr << wipe_line + line.substr(0, terminal_width() - 1);
  is_drawn_ = true;
}

SweepOutcome run_with_progress(const Job& job, const Execution& execution) {
  ProgressBar bar(execution.quiet);
  try {
    return run_sweep(job, execution, [&](const Progress& progress) { bar.show(progress); });
  } catch (const Interrupted&) {
    throw std::runtime_error("interrupted; the same command carries on from what is saved");
  }
}

}  // namespace bifsweep
