#include "tests/support/reference.hpp"

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/support/json_file.hpp"
#include "tests/support/locations.hpp"

namespace bifsweep::testing {
namespace {

Json converted(const nlohmann::ordered_json& source) {
  Json value;
  value.is_null = source.is_null();
  if (source.is_boolean()) value.number = source.get<bool>() ? 1 : 0;
  if (source.is_number()) value.number = source.get<double>();
  if (source.is_string()) value.text = source.get<std::string>();
  if (!source.is_structured()) return value;
  for (const auto& item : source.items()) {
    if (source.is_object()) value.keys.push_back(item.key());
    value.items.push_back(converted(item.value()));
  }
  return value;
}

}  // namespace

const Json& Json::operator[](const std::string& key) const {
  if (!has(key)) throw std::out_of_range("the reference has no '" + key + "' here");
  return items[std::ranges::find(keys, key) - keys.begin()];
}

bool Json::has(const std::string& key) const { return std::ranges::count(keys, key) > 0; }

std::vector<double> Json::numbers() const {
  std::vector<double> values;
  for (const Json& item : items) values.push_back(item.number);
  return values;
}

std::string Json::assignments() const {
  std::string list;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    list += (i > 0 ? "," : "") + keys[i] + "=" + nlohmann::ordered_json(items[i].number).dump();
  }
  return list;
}

Json read_json(const std::string& relative_path) {
  return converted(nlohmann::ordered_json::parse(std::ifstream(source_path(relative_path))));
}

const Json& reference() {
  static const Json values = read_json("tests/data/reference.json");
  return values;
}

std::string scheme_label(const std::string& reference_name) {
  if (reference_name == "pd") return "patankar";
  if (reference_name == "nsfd") return "nonlocal";
  if (reference_name == "neds_direct") return "neds:rate=r";
  if (reference_name.starts_with("pd:")) return "nsfd:q=" + reference_name.substr(3);
  if (reference_name.starts_with("esn:")) return "esn:q=" + reference_name.substr(4);
  return reference_name;
}

}  // namespace bifsweep::testing
