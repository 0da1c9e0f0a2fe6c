#pragma once

#include <string>
#include <vector>

namespace bifsweep::testing {

/// A JSON value, without the weight of a JSON library's header.
struct Json {
  bool is_null = false;
  double number = 0;  ///< 1 or 0 for true or false.
  std::string text;
  std::vector<Json> items;        ///< Of an array or an object, in the file's order.
  std::vector<std::string> keys;  ///< Of an object.

  const Json& operator[](const std::string& key) const;
  const Json& operator[](std::size_t index) const { return items.at(index); }
  bool has(const std::string& key) const;
  std::vector<double> numbers() const;
  /// An object of numbers as "a=1,b=2", for `--set`.
  std::string assignments() const;
};

/// The independently computed values of tests/data/reference.json.
const Json& reference();

/// Our name for one of the reference's schemes: "nsfd:q=10" for "pd:10".
std::string scheme_label(const std::string& reference_name);

}  // namespace bifsweep::testing
