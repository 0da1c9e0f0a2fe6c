#pragma once

#include <string>

namespace bifsweep::testing {

inline std::string sbml(const std::string& lists) {
  return "<?xml version='1.0' encoding='ISO-8859-1'?>\n"
         "<sbml xmlns='http://www.sbml.org/sbml/level3/version2/core' level='3' version='2'>"
         "<model id='m'>" +
         lists + "</model></sbml>\n";
}

inline std::string math(const std::string& formula) {
  return "<math xmlns='http://www.w3.org/1998/Math/MathML'>" + formula + "</math>";
}

/// 2 S -> s at the rate k K S^2 cell, with S a concentration and s an amount. The local k = 0.5
/// hides a global one; the amount 3 of S is in a cell of size 2.
inline std::string dimerisation(const std::string& more_rules = "") {
  const std::string species = "compartment='cell' boundaryCondition='false' constant='false'";
  return "<listOfCompartments><compartment id='cell' size='2' constant='false'/>"
         "</listOfCompartments><listOfSpecies>"
         "<species id='S' initialAmount='3' hasOnlySubstanceUnits='false' " +
         species +
         "/>"
         "<species id='s' initialAmount='0' hasOnlySubstanceUnits='true' " +
         species +
         "/>"
         "</listOfSpecies><listOfParameters><parameter id='k' value='9' constant='true'/>"
         "<parameter id='K' value='1' constant='true'/><parameter id='total' constant='false'/>"
         "</listOfParameters><listOfRules><assignmentRule variable='total'>" +
         math(
             "<apply><plus/><apply><times/><ci>S</ci><ci>cell</ci></apply>"
             "<apply><times/><cn>2</cn><ci>s</ci></apply></apply>") +
         "</assignmentRule>" + more_rules +
         "</listOfRules><listOfReactions><reaction id='bind' reversible='false'><listOfReactants>"
         "<speciesReference species='S' stoichiometry='2' constant='true'/></listOfReactants>"
         "<listOfProducts><speciesReference id='n' species='s' stoichiometry='1' constant='true'/>"
         "</listOfProducts><kineticLaw>" +
         math(
             "<apply><times/><ci>k</ci><ci>K</ci><apply><power/><ci>S</ci><cn>2</cn></apply>"
             "<ci>cell</ci></apply>") +
         "<listOfLocalParameters><localParameter id='k' value='0.5'/></listOfLocalParameters>"
         "</kineticLaw></reaction></listOfReactions>";
}

}  // namespace bifsweep::testing
