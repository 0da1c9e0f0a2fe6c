#include "models/ode/attachments.hpp"

#include <filesystem>

#include "engine/errors.hpp"
#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

constexpr std::string_view head_mark = "#: file ";
constexpr std::string_view line_mark = "#| ";

}  // namespace

bool is_attachment_head(std::string_view line) { return line.starts_with(head_mark); }
bool is_attached_line(std::string_view line) { return line.starts_with(trimmed(line_mark)); }

Attachments::Attachments(std::string_view text, std::optional<std::string> folder)
    : folder_(std::move(folder)), text_bytes_(text.size()) {
  for (std::string* file = nullptr; !text.empty();) {
    std::string_view line = take_line(text);
    if (is_attachment_head(line)) {
      file = &files_[std::string(trimmed(line.substr(head_mark.size())))];
      file->clear();
    } else if (file != nullptr && is_attached_line(line)) {
      line.remove_prefix(line_mark.size() - (line.starts_with(line_mark) ? 0 : 1));
      file->append(line).push_back('\n');
    } else {
      file = nullptr;
    }
  }
}

const Attachments::File* Attachments::find(const std::string& name, Place place,
                                           const Messages& messages) {
  if (const auto held = files_.find(name); held != files_.end()) return &*held;
  if (!folder_) return nullptr;
  const std::filesystem::path beside = std::filesystem::path(*folder_) / name;
  std::error_code unreadable;
  // XPPAUT looks in the working folder. A pipe or a device might never end.
  for (const std::string& path : {beside.string(), name}) {
    if (!std::filesystem::is_regular_file(path, unreadable)) continue;
    std::string text;
    try {
      text = decode_text(read_text_file(path), path);
    } catch (const InputError& error) {
      messages.fail(place, error.what());
    }
    missing_text_.append("\n\n").append(head_mark).append(name).push_back('\n');
    for (std::string_view rest = text; !rest.empty();) {
      missing_text_.append(line_mark).append(take_line(rest)).push_back('\n');
    }
    return &*files_.emplace(name, std::move(text)).first;
  }
  return nullptr;
}

const Attachments::File& Attachments::open(const Snippet& name, const Messages& messages) {
  std::string written = name.string();
  std::erase(written, '"');
  const std::filesystem::path path = trimmed(written);
  const Place place = name.place();
  const std::filesystem::path namer = place.file == 0 ? "" : messages.file_name(place);
  const File* file = find((namer.parent_path() / path).lexically_normal(), place, messages);
  if (file == nullptr) file = find(path.lexically_normal(), place, messages);
  if (file == nullptr) {
    messages.fail(place, "there is no file " + quoted(written) +
                             (folder_ ? " beside the model"
                                      : " in the model's text; give the model as a file"));
  }
  opened_bytes_ += file->second.size() + file->first.size();
  if (text_bytes_ + missing_text_.size() > limits::file_bytes ||
      opened_bytes_ > limits::expanded_bytes) {
    messages.fail(place,
                  "with its tables and included files the model is too large; the limit is " +
                      std::to_string(limits::file_bytes >> 20) + " MiB");
  }
  return *file;
}

}  // namespace bifsweep::ode
