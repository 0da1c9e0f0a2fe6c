#pragma once

#include <set>

#include "models/sbml/document.hpp"
#include "models/sbml/library.hpp"

namespace bifsweep::sbml {

/// Turns libSBML's trees into formulas. It adds to the document the functions that MathML has and
/// model files lack, and the names for rates of change.
class MathReader {
 public:
  /// Local parameters or a function's arguments: their names by their ids.
  using Locals = std::map<std::string, std::string>;

  explicit MathReader(Document& document) : document_(document) {}

  Math read(const ASTNode_t* tree, const std::string& where, const Locals& locals = {},
            bool in_function = false);

  /// Tells of a function whose whole formula is "not a number". That is how COPASI exports what a
  /// level of SBML lacks, such as its rateOf.
  void add_placeholder(const std::string& name) { placeholders_.insert(name); }

 private:
  Math read_node(const ASTNode_t* node);
  Math read_operation(const ASTNode_t* node, const std::vector<Math>& args);
  Math read_function(const ASTNode_t* node, const std::vector<Math>& args);
  Math read_rate(const ASTNode_t* node);
  const std::string& name_of(const ASTNode_t* node) const;
  std::string helper(const std::string& name, std::size_t arity, const std::string& formula);
  void require_arguments(const std::vector<Math>& args, std::size_t least, std::size_t most) const;

  Document& document_;
  std::map<std::string, std::string> helpers_;
  std::set<std::string> placeholders_;
  std::string where_;
  Locals locals_;
  bool in_function_ = false;
};

/// The text that libSBML returns, which is null where there is none.
inline std::string text_of(const char* text) { return text != nullptr ? text : ""; }

}  // namespace bifsweep::sbml
