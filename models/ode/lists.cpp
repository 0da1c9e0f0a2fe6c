#include "models/ode/lists.hpp"

#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

std::size_t value_length(const Snippet& rest, std::string_view separators) {
  std::size_t end = rest.text().find_first_of(separators);
  while (rest.at(end) == ',' && is_digit(rest.at(end + 1))) {
    const std::size_t next = rest.text().find_first_of(separators, end + 1);
    if (rest.before(next).from(end).text().find('=') != std::string::npos) break;
    end = next;
  }
  return end;
}

}  // namespace

std::vector<ListEntry> split_list(Snippet list, std::string_view separators) {
  const std::string ends_of_name = "=" + std::string(separators);
  std::vector<ListEntry> entries;
  while (!(list = list.from(list.text().find_first_not_of(", ;"))).empty()) {
    const std::size_t end = list.text().find_first_of(ends_of_name);
    const bool space_before = list.at(end) == ' ';
    ListEntry entry{list.take(end)};
    if (list.at(0) == '=') {
      entry.is_spaced = space_before || list.at(1) == ' ';
      list.take(1);
      entry.value = list.take(value_length(list, separators));
    }
    entries.push_back(entry);
  }
  return entries;
}

double read_value(const Snippet& value, Messages& messages, const std::string& advice) {
  const std::string where = messages.where(value.place());
  Snippet rest = value;
  const bool is_negative = rest.skip("-");
  if (!is_negative) rest.skip("+");
  const Snippet digits = rest.take_number();
  const std::string number = digits.empty() ? "0" : (is_negative ? "-" : "") + digits.string();
  const std::string more = lower_case(rest.text());
  const bool is_misspelled =
      digits.empty() ? more.empty() || more == "nan" || more == "inf" || more.starts_with(',')
                     : value.text().starts_with("- ") || (number == "0" && more.starts_with('x')) ||
                           is_digit(rest.at(rest.at(0) == '.' || rest.at(0) == ',' ? 1 : 0));
  if (is_misspelled) return read_number(value.text(), where);
  if (!more.empty() && more != ";") {
    messages.warn(value.place(),
                  quoted(value.text()) + " is read as " + number +
                      ", as in XPPAUT, where a value is a number and nothing more; " + advice);
  }
  return read_number(number, where);
}

}  // namespace bifsweep::ode
