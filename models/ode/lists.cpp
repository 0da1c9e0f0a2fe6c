#include "models/ode/lists.hpp"

#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

std::size_t value_length(const Snippet& rest) {
  const std::size_t end = rest.text().find_first_of(", ");
  const bool digits_follow = rest.at(end) == ',' && is_digit(rest.at(end + 1));
  return digits_follow ? rest.text().find_first_of(", ", end + 1) : end;
}

}  // namespace

std::vector<ListEntry> split_list(Snippet list) {
  std::vector<ListEntry> entries;
  while (!(list = list.from(list.text().find_first_not_of(", ;"))).empty()) {
    const std::size_t end = list.text().find_first_of("=, ");
    const bool space_before = list.at(end) == ' ';
    ListEntry entry{list.take(end)};
    if (list.at(0) == '=') {
      entry.is_spaced = space_before || list.at(1) == ' ';
      list.take(1);
      entry.value = list.take(value_length(list));
    }
    entries.push_back(entry);
  }
  return entries;
}

double read_value(const Snippet& value, Messages& messages) {
  const std::string where = messages.where(value.place());
  Snippet rest = value;
  if (value.text().starts_with("- ")) return read_number(value.text(), where);
  const bool is_negative = rest.skip("-");
  if (!is_negative) rest.skip("+");
  const std::string number = (is_negative ? "-" : "") + rest.take_number().string();
  const bool has_digits = number.size() > (is_negative ? 1 : 0);
  if (has_digits && (rest.empty() || rest.text() == ";")) return read_number(number, where);
  const bool goes_on = std::string_view("+-*/^").find(rest.at(0)) != std::string_view::npos;
  if (!has_digits || !goes_on) return read_number(value.text(), where);
  messages.warn(value.place(), quoted(value.text()) + " is read as " + number +
                                   ", as in XPPAUT, where a value is a number and no formula; "
                                   "write the number out, or define a constant as !name=formula");
  return read_number(number, where);
}

}  // namespace bifsweep::ode
