// Many files spell one name in both cases, since XPPAUT does not mind. Mathematics does: r is a
// rate and R the recovered. Only how a name is used can tell the two apart.

#include <algorithm>
#include <set>

#include "models/ode/slips.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

/// A file that respells this many names does so by habit.
constexpr std::size_t names_that_show_habit = 3;

struct NameUse {
  enum class Role : std::uint8_t { factor, outer_term, other };

  const Formula* name;
  const Definition* within;
  Role role;
};

using NameUses = std::vector<NameUse>;

class CaseCheck {
 public:
  CaseCheck(const Declarations& declared, Messages& messages)
      : declared_(declared), messages_(messages) {
    for (const Definition& definition : declared.definitions()) {
      meant_.insert(definition.arguments.begin(), definition.arguments.end());
      collect(definition.formula, definition, NameUse::Role::outer_term);
    }
    for (const Start& start : declared.starts) meant_.insert(start.name);
  }

  void warn() {
    for (const auto& [spelled, uses] : uses_) {
      const Definition* named = declared_.find(spelled);
      if (named != nullptr ? named->name != spelled : spelled != lower_case(spelled)) {
        respelled_.insert(lower_case(spelled));
      }
    }
    for (const auto& [spelled, uses] : uses_) {
      if (spelled == "t") warn_of_time_for_variable(uses);
      if (respelled_.size() >= names_that_show_habit || meant_.contains(spelled)) continue;
      const Definition* named = declared_.find(spelled);
      if (named == nullptr ? spelled != "T" : !is_suspect(spelled, uses, *named)) continue;
      messages_.warn(uses[0].name->place,
                     quoted(spelled) + " is not declared, and is read as " +
                         (named == nullptr ? "the time 't'"
                                           : "the " + describe(named->kind).substr(2) + " " +
                                                 quoted(named->name)) +
                         "; if it is another quantity, declare it, as in 'par " + spelled + "=1'");
    }
  }

 private:
  void collect(const Formula& formula, const Definition& within, NameUse::Role role) {
    if (formula.kind == Formula::Kind::name) return collect_name(formula, within, role);
    const bool is_call = formula.kind == Formula::Kind::call && formula.name != "~";
    if (is_call && formula.name != lower_case(formula.name) && !declared_.find(formula.name)) {
      respelled_.insert(formula.name);
    }
    const std::string_view sign = formula.operands.empty() ? "" : formula.operands.back().joiner;
    if (sign == "*" || sign == "/") {
      role = NameUse::Role::factor;
    } else if (is_call || formula.is_bracketed || (!sign.empty() && sign != "+" && sign != "-")) {
      role = NameUse::Role::other;
    }
    for (const Formula& operand : formula.operands) {
      collect(operand, within, operand.joiner == "^" ? NameUse::Role::factor : role);
    }
  }

  void collect_name(const Formula& name, const Definition& within, NameUse::Role role) {
    const std::vector<std::string>& arguments = within.arguments;
    if (std::ranges::count(arguments, name.name) > 0) return;
    const auto argument = std::ranges::find(arguments, lower_case(name.name), lower_case);
    if (argument == arguments.end()) return uses_[name.name].push_back({&name, &within, role});
    const Definition* hidden = declared_.find(name.name);
    if (hidden != nullptr && hidden->name == name.name &&
        hidden->kind != Definition::Kind::variable && mentions(within.formula, *argument)) {
      messages_.warn(name.place, "as in XPPAUT, " + quoted(name.name) +
                                     " is read as the argument " + quoted(*argument) +
                                     " here; rename the argument if you mean " +
                                     describe(hidden->kind));
    }
  }

  bool is_suspect(const std::string& spelled, const NameUses& uses, const Definition& named) const {
    if (spelled[0] == named.name[0] || lower_case(spelled) != lower_case(named.name)) return false;
    const auto own = uses_.find(named.name);
    const bool has_both = own != uses_.end();
    if (named.kind == Definition::Kind::variable) {
      // A rate multiplies and a source is added; a respelled voltage stands in (v - E) or m(v).
      return is_one_letter(spelled) && std::ranges::all_of(uses, [&](const NameUse& use) {
               return use.role == NameUse::Role::factor ||
                      (has_both && use.role == NameUse::Role::outer_term);
             });
    }
    // Whoever declares C and writes only c means C.
    if (!has_both || is_one_letter(spelled)) return has_both;
    return spelled.size() == 2 &&
           std::ranges::count(own->second, uses[0].within, &NameUse::within) > 0;
  }

  /// In the equation of a variable T.
  void warn_of_time_for_variable(const NameUses& uses) {
    const Definition* variable = declared_.find("T");
    if (variable == nullptr || variable->kind != Definition::Kind::variable) return;
    for (const NameUse& use : uses) {
      if (use.within != variable || !is_in_arithmetic(variable->formula, use.name)) continue;
      return messages_.warn(use.name->place, "'t' is the time here; the variable is spelled 'T'");
    }
  }

  /// Whether `name` stands in `formula` outside all functions and comparisons.
  static bool is_in_arithmetic(const Formula& formula, const Formula* name) {
    if (formula.operands.empty()) return &formula == name;
    if (formula.kind == Formula::Kind::call && formula.name != "~") return false;
    return formula.operands.back().joiner.find_first_of("<>=") == std::string::npos &&
           std::ranges::any_of(formula.operands,
                               [&](const Formula& part) { return is_in_arithmetic(part, name); });
  }

  const Declarations& declared_;
  Messages& messages_;
  std::map<std::string, NameUses> uses_;  ///< By spelling.
  std::set<std::string> meant_;           ///< Spellings that a start or an argument vouches for.
  std::set<std::string> respelled_;
};

}  // namespace

void warn_of_letter_case(const Declarations& declared, Messages& messages) {
  CaseCheck(declared, messages).warn();
}

}  // namespace bifsweep::ode
