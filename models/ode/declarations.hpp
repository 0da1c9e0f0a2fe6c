#pragma once

#include <optional>
#include <unordered_map>

#include "models/ode/formula.hpp"

namespace bifsweep::ode {

/// What a name stands for.
struct Definition {
  enum class Kind : std::uint8_t { variable, parameter, number, derived, fixed, function, aux };

  Kind kind;
  std::string name;  ///< As spelled.
  Place place;
  Formula formula;                     ///< Of a parameter or number, its value.
  std::vector<std::string> arguments;  ///< Of a function, in lower case.
  bool is_next_value = false;          ///< Whether a variable's equation is written x(t+1)=.
};

/// "a parameter", "a fixed quantity" and so on.
std::string describe(Definition::Kind kind);

struct Start {
  std::string name;
  Place place;
  Formula value;
  bool is_repeated;      ///< Whether it is one of an array.
  bool is_late = false;  ///< Whether it is written x[1..n](0)=.
};

/// What a file's statements say, in their order.
class Declarations {
 public:
  /// Fails if the name is taken, reserved or too long.
  void define(Definition definition, const Messages& messages);
  /// By name in any letter case; null if there is none. Formulas cannot see an `aux`.
  const Definition* find(std::string_view name) const;
  const Definition* find_aux(std::string_view name) const;
  const std::vector<Definition>& definitions() const { return definitions_; }
  std::vector<std::string> names_of(std::initializer_list<Definition::Kind> kinds) const;

  std::vector<Start> starts;
  bool method_is_discrete = false;
  std::optional<double> dt;
  double start_time = 0;
  std::vector<std::pair<std::string, Place>> folded;  ///< The names in `@ fold`.
  std::optional<double> torus_period;                 ///< From `@ tor_per`.

 private:
  const Definition* find_key(const std::string& key) const;

  std::vector<Definition> definitions_;
  std::unordered_map<std::string, std::size_t> indices_;
  std::size_t variable_count_ = 0;
};

/// Fails unless a model may give `name` a meaning of its own.
void check_new_name(const std::string& name, Place place, const Messages& messages);

}  // namespace bifsweep::ode
