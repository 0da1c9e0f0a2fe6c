#pragma once

#include <functional>
#include <ostream>
#include <string>

namespace bifsweep {

/// Stands between a stream and its buffer, and lets `pass` decide when each write happens.
class StreamGate : public std::streambuf {
 public:
  using Write = std::function<void()>;
  using Pass = std::function<void(std::string_view text, const Write&)>;

  StreamGate(std::ostream& stream, Pass pass)
      : stream_(stream), behind_(stream.rdbuf(this)), pass_(std::move(pass)) {}
  ~StreamGate() override {
    const std::ios::iostate state = stream_.rdstate();
    stream_.rdbuf(behind_);
    stream_.setstate(state);
  }

  void bypass(const std::string& text) { behind_->sputn(text.data(), std::ssize(text)); }

 private:
  std::streamsize xsputn(const char* text, std::streamsize size) override {
    pass_({text, text + size}, [&] { size = behind_->sputn(text, size); });
    return size;
  }
  int_type overflow(int_type code) override {
    const char character = traits_type::to_char_type(code);
    if (code == traits_type::eof()) return traits_type::not_eof(code);
    return xsputn(&character, 1) == 1 ? code : traits_type::eof();
  }
  int sync() override { return behind_->pubsync(); }

  std::ostream& stream_;
  std::streambuf* behind_;
  Pass pass_;
};

}  // namespace bifsweep
