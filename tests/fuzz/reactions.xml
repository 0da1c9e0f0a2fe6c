<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfFunctionDefinitions><functionDefinition id="f"><math xmlns="http://www.w3.org/1998/Math/MathML">
<lambda><bvar><ci>a</ci></bvar><apply><sec/><ci>a</ci></apply></lambda></math></functionDefinition></listOfFunctionDefinitions>
<listOfCompartments><compartment id="c" constant="false"/></listOfCompartments>
<listOfSpecies><species id="s" compartment="c" initialAmount="1"/></listOfSpecies>
<listOfParameters><parameter id="p" value="2"/></listOfParameters>
<listOfInitialAssignments><initialAssignment symbol="p"><math xmlns="http://www.w3.org/1998/Math/MathML">
<ci>s</ci></math></initialAssignment></listOfInitialAssignments>
<listOfRules><rateRule variable="c"><math xmlns="http://www.w3.org/1998/Math/MathML"><piecewise><piece><cn>1</cn>
<apply><lt/><ci>s</ci><cn type="e-notation">1<sep/>2</cn></apply></piece></piecewise></math></rateRule></listOfRules>
<listOfReactions><reaction id="r"><listOfReactants><speciesReference id="n" species="s" stoichiometry="2"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><apply><ci>f</ci><ci>p</ci></apply></apply></math>
<listOfParameters><parameter id="k" value="1"/></listOfParameters></kineticLaw></reaction></listOfReactions>
</model></sbml>
