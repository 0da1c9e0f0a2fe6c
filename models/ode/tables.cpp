#include "models/ode/tables.hpp"

#include <cmath>

#include "models/limits.hpp"
#include "models/ode/lists.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

LookupTable checked_grid(double count, double low, double high, Place place,
                         const Messages& messages) {
  if (count < 2 || count > limits::operations || count != std::floor(count)) {
    messages.fail(place, "a table's number of points must be a whole number from 2 to " +
                             std::to_string(limits::operations));
  }
  LookupTable table{.count = static_cast<std::size_t>(count), .low = low, .high = high};
  if (!std::isnormal(table.spacing()) || low > high) {
    messages.fail(place, "a table must run from a lower to a higher end");
  }
  return table;
}

/// One number on each line: the count, the two ends, then the values. Words may follow a number.
LookupTable read_table_file(const Attachments::File& file, Messages& messages) {
  const std::string layout =
      "; a table's file has the number of points, the lower end, the higher end and then the "
      "values, one on each line";
  std::string_view rest = file.second;
  Place place{.column = 1, .file = messages.add_file(file.first)};
  const auto next_number = [&] {
    std::string line;
    for (++place.line;; ++place.line) {
      if (rest.empty()) messages.fail(place, "the table ends too soon" + layout);
      line = trimmed(take_line(rest));
      if (!line.empty() && line[0] != '#') break;
      messages.warn(place, "this line is passed over, but XPPAUT would read it as 0");
    }
    std::erase(line, '"');  // As spreadsheets may save it.
    const std::size_t gap = std::min(line.find(' '), line.size());
    const std::string_view after = trimmed(std::string_view(line).substr(gap));
    if (after.find_first_of("0123456789+-.") == 0) {
      messages.fail(place, "this line has several numbers" + layout);
    }
    return read_number(line.substr(0, gap), messages.where(place));
  };
  using Join = LookupTable::Join;
  const Join join = rest.starts_with('i')   ? Join::step
                    : rest.starts_with('s') ? Join::cubic
                                            : Join::line;
  if (join != Join::line) rest.remove_prefix(1);
  const double count = next_number();
  const double low = next_number();
  const double high = next_number();
  LookupTable table = checked_grid(count, low, high, {1, 1, place.file}, messages);
  table.join = join;
  while (table.values.size() < table.count) table.values.push_back(next_number());
  if (++place.line; !trimmed(rest).empty()) {
    messages.warn(place, "the first line announces " + std::to_string(table.count) +
                             " values, so the lines from here on are passed over");
  }
  return table;
}

}  // namespace

Definition read_table(Snippet rest, Attachments& files, Messages& messages) {
  const Snippet name = rest.take_name();
  Definition definition{Definition::Kind::table, name.string(), name.place()};
  const auto require_more = [&] {
    if (!name.empty() && !rest.empty()) return;
    messages.fail(name.place(),
                  "write 'table NAME FILE' or 'table NAME % POINTS LOW HIGH FORMULA'");
  };
  const auto next_value = [&] {
    require_more();
    return read_value(rest.take(rest.text().find(' ')), messages);
  };
  require_more();
  if (rest.at(0) == '@') messages.refuse(rest.place(), "tables of two arguments", "@");
  if (!rest.skip("%")) {
    definition.table = read_table_file(files.open(rest, messages), messages);
    return definition;
  }
  const Place place = rest.place();
  const double count = next_value();
  const double low = next_value();
  const double high = next_value();
  require_more();
  definition.table = checked_grid(count, low, high, place, messages);
  definition.formula = parse_formula(rest, messages);
  return definition;
}

}  // namespace bifsweep::ode
