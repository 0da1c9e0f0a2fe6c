#include <algorithm>
#include <iostream>

#include "engine/errors.hpp"
#include "engine/monitor.hpp"
#include "engine/numbers.hpp"
#include "models/text.hpp"
#include "sweeps/store/result_file.hpp"
#include "tools/cli/command.hpp"

namespace bifsweep {
namespace {

constexpr std::size_t values_per_piece = 1 << 19;

/// As RFC 4180 has it.
std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  std::string field = "\"";
  for (const char character : text) field.append(character == '"' ? 2 : 1, character);
  return field + '"';
}

/// The part of a dataset that a row-major piece covers, as CSV fields.
class Fields {
 public:
  Fields(const ResultFile& file, const DatasetSpec& spec, const Slab& piece) {
    if (spec.type != ValueType::text) {
      numbers_ = file.read(spec.name, piece);
      return;
    }
    const std::vector<std::size_t> shape = file.shape(spec.name);
    for (std::size_t at = 0; at < shape.size(); ++at)
      first_ = first_ * shape[at] + piece.offset[at];
    texts_ = file.read_text(spec.name);
  }

  std::string operator[](std::size_t index) const {
    return texts_.empty() ? format_number(numbers_[index]) : csv_field(texts_[first_ + index]);
  }

 private:
  std::vector<double> numbers_;
  std::vector<std::string> texts_;
  std::size_t first_ = 0;
};

void print_piece(const ResultFile& file, const DatasetSpec& spec,
                 const std::vector<std::string>& columns, const Slab& piece) {
  std::vector<std::vector<std::string>> labels(columns.size());
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const Fields fields(file, file.spec(columns[at]), {{piece.offset[at]}, {piece.count[at]}});
    while (labels[at].size() < piece.count[at])
      labels[at].push_back(fields[labels[at].size()] + ',');
  }
  const Fields values(file, spec, piece);
  std::vector<std::size_t> place(columns.size());
  std::string text;
  for (std::size_t index = 0, count = piece.size(); index < count; ++index) {
    for (std::size_t at = 0; at < columns.size(); ++at) text += labels[at][place[at]];
    (text += values[index]) += '\n';
    for (std::size_t at = columns.size(); at-- > 0 && ++place[at] == piece.count[at];)
      place[at] = 0;
    if (text.size() < (1 << 16) && index + 1 < count) continue;
    std::cout << text;
    text.clear();
  }
}

void export_dataset(const Invocation& invocation) {
  const ResultFile file = ResultFile::open(invocation.operands[0]);
  if (invocation.operands.size() < 2) {
    throw InputError("name a dataset: " + file.path() + " has " + listed(file.datasets()));
  }
  const std::string& name = invocation.operands[1];
  if (!file.has(name)) {
    throw InputError(file.path() + ": no dataset '" + name + "' among " + listed(file.datasets()) +
                     suggestion(name, file.datasets()));
  }
  const DatasetSpec spec = file.spec(name);
  std::vector<std::string> columns = spec.dimensions;
  if (columns == std::vector{name}) columns.clear();
  for (const std::string& column : columns) std::cout << csv_field(column) << ',';
  std::cout << csv_field(name) << '\n';

  const Tiling pieces = row_major_pieces(file.shape(name), values_per_piece);
  Monitor::current().begin("value", pieces.cell_count());
  for (std::size_t index = 0; index < pieces.tile_count() && std::cout; ++index) {
    throw_if_stopped();
    print_piece(file, spec, columns, pieces.tile(index));
    Monitor::current().advance(pieces.tile(index).size());
  }
}

}  // namespace

Command export_command() {
  return {.name = "export",
          .usage = "OUT.h5 DATASET",
          .summary = "Print a dataset as CSV: a row per value, a column per dimension",
          .examples = "bifsweep export budworm.h5 orbit > orbit.csv\n",
          .least_operands = 1,
          .most_operands = 2,
          .run = export_dataset};
}

}  // namespace bifsweep
