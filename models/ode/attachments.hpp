#pragma once

#include <map>
#include <optional>

#include "models/ode/source.hpp"

namespace bifsweep::ode {

/// The tables and included files of a model. Its text may hold them itself, each as a line
/// `#: file NAME` and its own lines behind `#|`; that is how a result keeps them.
class Attachments {
 public:
  using File = std::pair<const std::string, std::string>;  ///< The name and the text.

  /// Files that `text` does not hold are sought in `folder`; without one, nowhere.
  Attachments(std::string_view text, std::optional<std::string> folder);

  /// The file that is named at this place of the model.
  const File& open(const Snippet& name, const Messages& messages);

  /// What must be added to the text for it to hold every file that was opened.
  const std::string& missing_text() const { return missing_text_; }

 private:
  const File* find(const std::string& name, Place place, const Messages& messages);

  std::optional<std::string> folder_;
  std::map<std::string, std::string> files_;
  std::string missing_text_;
  std::size_t text_bytes_;
  std::size_t opened_bytes_ = 0;
};

/// Whether a line is the head of a file within a model, or one of that file's lines.
bool is_attachment_head(std::string_view line);
bool is_attached_line(std::string_view line);

}  // namespace bifsweep::ode
