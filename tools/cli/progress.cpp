#include "tools/cli/progress.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "sweeps/store/ticker.hpp"
#include "tools/cli/stream_gate.hpp"
#include "tools/cli/table.hpp"

namespace bifsweep {
namespace {

constexpr std::chrono::milliseconds redraw_interval(200);
constexpr double first_log_seconds = 2;
constexpr double longest_log_gap = 600;
/// When the count has stood still for so long, the subtasks say more.
constexpr double stalled_seconds = 1;
constexpr std::size_t bar_width = 20;
constexpr const char* wipe_line = "\r\033[K";

std::atomic<bool> is_displayed = false;
std::atomic<bool> is_silenced = false;

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// Such as "12% of 2,000 cells, 8 s so far, 59 s left".
std::string status_line(const std::string& command, const Progress& now, double seconds,
                        bool is_stalled) {
  std::string line = now.count == 0 ? command
                                    : std::to_string(100 * now.done / now.count) + "% of " +
                                          format_count(now.count, now.unit);
  const bool is_fresh = now.done == now.resumed;
  if ((is_fresh || is_stalled) && now.subtasks_done < now.subtask_count) {
    line += ", " + format_count(now.subtasks_done) + " of " +
            format_count(now.subtask_count, "subtask");
  }
  line += ", " + format_duration(std::floor(seconds)) + " so far";
  if (is_fresh || now.done >= now.count) return line;
  const double pace = now.seconds / static_cast<double>(now.done - now.resumed);
  return line + ", " +
         format_duration(std::ceil(pace * static_cast<double>(now.count - now.done))) + " left";
}

std::string bar_of(const Progress& now) {
  if (now.count == 0) return "";
  std::string bar(bar_width * now.done / now.count, '#');
  bar.resize(bar_width, '-');
  return "[" + bar + "] ";
}

}  // namespace

class ProgressDisplay::Screen {
 public:
  explicit Screen(std::string_view command)
      : command_(command),
        errors_(std::cerr, gatekeeper(true)),
        output_(std::cout, gatekeeper(isatty(STDOUT_FILENO) != 0)) {
    monitor_.begin();
    try {
      ticker_.emplace(redraw_interval, [this] { tick(); });
    } catch (const std::runtime_error&) {  // A command may well do without a second thread.
      is_silenced = true;
    }
  }

  ~Screen() {
    ticker_.reset();
    make_way();
  }

 private:
  enum class Style { off, bar, log, machine };

  static Style chosen_style() {
    const char* const setting = std::getenv("BIFSWEEP_PROGRESS");
    const std::string_view word = setting == nullptr ? "" : setting;
    if (word == "off") return Style::off;
    if (word == "machine") return Style::machine;
    return isatty(STDERR_FILENO) != 0 ? Style::bar : Style::log;
  }

  StreamGate::Pass gatekeeper(bool shares_screen) {
    return [this, shares_screen](std::string_view text, const StreamGate::Write& write) {
      const std::lock_guard lock(mutex_);
      if (shares_screen && !text.empty()) {
        if (!is_mid_line_) make_way();
        is_mid_line_ = text.back() != '\n';
      }
      write();
    };
  }

  /// Wipes the bar, and prints what is to stay on the screen.
  void make_way() {
    std::string text = std::exchange(is_drawn_, false) ? wipe_line : "";
    for (const std::string& remark : monitor_.take_remarks()) text += remark + '\n';
    const Progress now = monitor_.progress();
    if (now.resumed != std::exchange(resumed_, now.resumed) && now.resumed > 0 && !is_silenced) {
      text += "Resuming: " + format_count(now.resumed) + " of " +
              format_count(now.count, now.unit) + " are saved already.\n";
    }
    errors_.bypass(text);
  }

  void tick() noexcept try {
    // Output that waits, as for a pager, holds the mutex; nothing must be drawn over that.
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock || is_mid_line_) return;
    make_way();
    if (!is_silenced) draw(monitor_.progress(), age_.seconds());
  } catch (const std::bad_alloc&) {  // The work will meet that too, and report it.
    return;
  }

  void draw(const Progress& now, double seconds) {
    if (std::exchange(done_, now.done) != now.done) last_advance_ = seconds;
    const std::string line =
        status_line(command_, now, seconds, seconds - last_advance_ > stalled_seconds);
    if (style_ == Style::bar) {
      errors_.bypass((bar_of(now) + line).substr(0, terminal_width() - 1));
      is_drawn_ = true;
    } else if (style_ == Style::machine) {
      errors_.bypass("progress: " + std::to_string(now.done) + " " + std::to_string(now.count) +
                     " " + line + '\n');
    } else if (style_ == Style::log && seconds >= next_log_) {
      next_log_ = seconds + std::min(seconds, longest_log_gap);
      errors_.bypass(line + '\n');
    }
  }

  const std::string command_;
  const Style style_ = chosen_style();
  const Stopwatch age_;
  Monitor& monitor_ = Monitor::current();
  std::mutex mutex_;
  bool is_drawn_ = false;
  bool is_mid_line_ = false;
  std::size_t resumed_ = 0;
  std::size_t done_ = 0;
  double last_advance_ = 0;
  double next_log_ = first_log_seconds;
  StreamGate errors_;
  StreamGate output_;
  std::optional<Ticker> ticker_;
};

ProgressDisplay::ProgressDisplay(std::string_view command, bool quiet) {
  if (is_displayed.exchange(true)) return;
  is_silenced = quiet;
  screen_ = std::make_unique<Screen>(command);
}

ProgressDisplay::~ProgressDisplay() {
  if (screen_) {
    screen_.reset();
    is_displayed = false;
  }
  Monitor::current().begin();
}

void ProgressDisplay::silence() { is_silenced = true; }

SweepOutcome run_resumably(const Job& job, const Execution& execution) {
  try {
    return run_sweep(job, execution);
  } catch (const Interrupted&) {
    throw std::runtime_error("interrupted; the same command carries on from what is saved");
  }
}

}  // namespace bifsweep
